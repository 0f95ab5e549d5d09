# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only some jobs need."""

import importlib
from typing import Any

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
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name if name.startswith("gnuradio") else name.partition(".")[0]
        raise ImportError(f"{purpose} need the package {package}: {CURES[name]}") from None
