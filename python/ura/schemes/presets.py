# SPDX-License-Identifier: GPL-3.0-or-later
"""Named codes."""

import functools
from collections.abc import Callable

from .._native import chirrup_code, code, prm_code, sparse_polar_code, zc_preambles

# Released programs import these two from here.
from .descriptions import describe as describe, from_description as from_description

# Recordings name these, so a name never changes its meaning.
_PRESETS: dict[str, Callable[[], code]] = {
    "default": lambda: chirrup_code(8, 6, 1, parity_bits=[0, 18], crc_bits=16),
    "short": lambda: chirrup_code(8, 6, 0, crc_bits=17),
    "crowd": lambda: chirrup_code(8, 8, 1, parity_bits=[0, 22], crc_bits=16),
    "long": lambda: chirrup_code(8, 6, 2, parity_bits=[0, 16, 16, 20], crc_bits=16),
    "zc": lambda: zc_preambles(31, 37),
    "prm": lambda: prm_code(100, 7, 8, 5, [7], 11, 7, "reed-solomon"),
    "prm-tree": lambda: prm_code(100, 7, 8, 5, [7], 11, 7, "t-tree", t=12),
    "prm-patterned": lambda: prm_code(100, 7, 8, 5, [3], 11, 7, "reed-solomon"),
    # The paper's tables, each with one bit less of prefix, since its own do not fit.
    "prm-paper-rs": lambda: prm_code(100, 7, 8, 5, [2], 8, 6, "reed-solomon"),
    "prm-paper-tree1": lambda: prm_code(100, 7, 8, 5, [3], 8, 10, "t-tree", t=1),
    "prm-paper-tree3": lambda: prm_code(100, 7, 8, 6, [2], 6, 8, "t-tree", t=3),
    "sparse": lambda: sparse_polar_code(96, 32768, 14, 512, 24, 512, 0.24, subframes=8),
    "sparse-long": lambda: sparse_polar_code(256, 65536, 15, 1024, 24, 512, 0.15, subframes=16),
}


def preset_names() -> list[str]:
    """The names that preset() takes."""
    return list(_PRESETS)


def preset(name: str = "default") -> code:
    """The code with this name."""
    if name not in _PRESETS:
        raise ValueError(f"no preset is called {name!r}; there are {', '.join(_PRESETS)}")
    return _PRESETS[name]()


@functools.cache
def text_sizes() -> list[tuple[str, int]]:
    """Each preset that takes any bytes, and how many whole ones its messages carry."""
    # Those that we recommend come first.
    codes = {name: preset(name) for name in ("default", "sparse", "sparse-long", *_PRESETS)}
    return [(name, each.message_bits // 8) for name, each in codes.items() if each.takes_any_bits]


def as_code(code_or_name: code | str) -> code:
    if isinstance(code_or_name, type):
        raise TypeError(f"give a code, such as {code_or_name.__name__}(), and not its class")
    if not isinstance(code_or_name, code | str):
        raise TypeError(f"code must be a code or a preset's name, not {code_or_name!r:.80}")
    return preset(code_or_name) if isinstance(code_or_name, str) else code_or_name


def delay_tolerance(waveform: code) -> float:
    """The same as `waveform.delay_tolerance`."""
    return waveform.delay_tolerance
