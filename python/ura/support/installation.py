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


def load_extension() -> None:
    """Imports the extension, or gives the cure, as `gr_ura doctor` cannot start without it."""
    let_ctrl_c_end_the_import()
    try:
        from .. import _native  # noqa: F401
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
