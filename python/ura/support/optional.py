# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only some jobs need."""

import importlib
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .installation import PACKAGE, first_line

#: The Debian package puts here what Debian lacks. A copy that the user installed comes first.
BUNDLED = PACKAGE / "bundled"

# The names of the packages that are better taken from conda-forge or Debian than from PyPI.
IN_CONDA_FORGE = {
    "distributed": "distributed",
    "gnuradio.uhd": "gnuradio-uhd",
    "matplotlib": "matplotlib-base",
    "scipy": "scipy",
}
IN_DEBIAN = {"matplotlib": "python3-matplotlib", "scipy": "python3-scipy"}
DEBIAN_PACKAGES = "/usr/lib/python3/dist-packages"


def how_to_install(package: str) -> str:
    """The command that suits this Python: conda's, the system's, or a venv's."""
    if package in IN_CONDA_FORGE and Path(sys.prefix, "conda-meta").is_dir():
        return f"conda install -c conda-forge {IN_CONDA_FORGE[package]}"
    if package == "gnuradio.uhd":
        return "install a GNU Radio that has gr-uhd"
    # For these, pip might replace the NumPy that Debian's GNU Radio was built against.
    if package in IN_DEBIAN and Path(np.__file__).is_relative_to(DEBIAN_PACKAGES):
        return f"apt install {IN_DEBIAN[package]}"
    return f"pip install {package}"


def need(name: str, purpose: str) -> Any:
    """The module, or an ImportError of one line that says how to get it."""
    if (BUNDLED / name).is_dir() and str(BUNDLED) not in sys.path:
        sys.path.append(str(BUNDLED))
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name if name.startswith("gnuradio") else name.partition(".")[0]
        if isinstance(error, ModuleNotFoundError) and error.name in (package, name):
            raise ImportError(
                f"{purpose} need the package {package}: {how_to_install(package)}"
            ) from None
        raise ImportError(
            f"{purpose} need the package {package}, which fails to load ({first_line(error)})"
        ) from error
