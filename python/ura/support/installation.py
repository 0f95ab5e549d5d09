# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this installation's parts are, and why its extension may fail to load."""

import signal
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def block_folder() -> Path | None:
    """The folder of our GRC blocks, in a checkout or under the prefix."""
    for parent in PACKAGE.parents:
        for folder in (parent / "grc", parent / "share/gnuradio/grc/blocks"):
            if (folder / "ura_frame_decoder.block.yml").exists():
                return folder
    return None


def let_ctrl_c_end_the_import() -> None:
    """In our own command only. A KeyboardInterrupt is lost or garbled while extensions load."""
    is_command = Path("".join(sys.argv[:1])).name == "gr_ura" or sys.orig_argv[1:3] == [
        "-m",
        "gnuradio.ura",
    ]
    if is_command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def first_line(error: ImportError) -> str:
    return str(error).strip().partition("\n")[0]


def load_extension() -> None:
    """Imports the signal processing, or gives the cure, as `gr_ura doctor` needs it to start."""
    let_ctrl_c_end_the_import()
    try:
        import numpy  # noqa: F401

        from .. import _native  # noqa: F401
    except ImportError as error:
        cure = "install NumPy" if error.name == "numpy" else "build it again for this Python"
        raise ImportError(f"gnuradio.ura cannot load ({first_line(error)}): {cure}") from None
