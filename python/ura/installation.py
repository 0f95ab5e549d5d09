# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this installation's parts are, and why its extension may fail to load."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def block_folder() -> Path | None:
    """The folder of our GRC blocks, in a checkout or under the prefix."""
    for parent in PACKAGE.parents:
        for folder in (parent / "grc", parent / "share/gnuradio/grc/blocks"):
            if (folder / "ura_frame_decoder.block.yml").exists():
                return folder
    return None


def load_extension() -> None:
    """Imports the extension, or gives the cure, as `gr_ura doctor` cannot start without it."""
    try:
        from . import _native  # noqa: F401
    except ImportError as error:
        text = str(error).strip()
        if "unknown base type" in text:
            cure = "it was built with another pybind11 than GNU Radio; build with pybind11-dev"
        elif "numpy" in text.lower():
            cure = "GNU Radio needs the system's NumPy; run `pip uninstall numpy`"
        elif "gnuradio.gr" in text:
            cure = "this Python lacks GNU Radio; make the venv with --system-site-packages"
        else:
            cure = "build it again for this Python and this GNU Radio"
        raise ImportError(f"gnuradio.ura cannot load ({text.splitlines()[0]}): {cure}") from None
