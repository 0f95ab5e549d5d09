# SPDX-License-Identifier: GPL-3.0-or-later
"""Importing this module lets SoapySDR open `driver=ura_virtual`, a radio made of software."""

import ctypes
from pathlib import Path

from . import _native

#: The folder to put on SOAPY_SDR_PLUGIN_PATH for programs that do not import this module.
MODULE_PATH = Path(_native.__file__).parent / "soapy_modules"

try:
    _library = ctypes.CDLL(str(MODULE_PATH / "libura-virtual-soapy.so"))
except OSError:
    raise ImportError(
        "the virtual SoapySDR radios were not built: install libsoapysdr-dev and build again"
    ) from None
