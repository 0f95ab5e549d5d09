# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only some jobs need."""

import importlib
import sys
from typing import Any

from .installation import PACKAGE

#: The Debian package puts here what Debian lacks. A copy that the user installed comes first.
BUNDLED = PACKAGE / "bundled"

CURES = {
    "sigmf": "pip install sigmf",
    "distributed": "pip install distributed",
    "matplotlib.figure": "apt install python3-matplotlib",
    "scipy.optimize": "apt install python3-scipy",
    "scipy.special": "apt install python3-scipy",
    "gnuradio.uhd": "install a GNU Radio that has gr-uhd",
}


def need(name: str, purpose: str) -> Any:
    """The module, or an ImportError of one line that says how to get it."""
    if (BUNDLED / name).is_dir() and str(BUNDLED) not in sys.path:
        sys.path.append(str(BUNDLED))
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name if name.startswith("gnuradio") else name.partition(".")[0]
        raise ImportError(f"{purpose} need the package {package}: {CURES[name]}") from None
