# SPDX-License-Identifier: GPL-3.0-or-later
"""Importing this module lets UHD open `type=ura_virtual`, a radio made of software."""

import ctypes
from pathlib import Path

from . import _native

#: The folder to put on UHD_MODULE_PATH for programs that do not import this module.
MODULE_PATH = Path(_native.__file__).parent / "uhd_modules"

try:
    _library = ctypes.CDLL(str(MODULE_PATH / "libura-virtual-usrp.so"))
except OSError:
    raise ImportError(
        "the virtual USRP was not built: install libuhd-dev and build again"
    ) from None
