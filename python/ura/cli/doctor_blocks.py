# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of `gr_ura doctor` that apply where the blocks have loaded."""

import importlib
import os
from pathlib import Path

from gnuradio import gr

from .. import _blocks
from ..radios import host
from ..radios.soapy import gr_soapy
from ..support.installation import block_folder
from ..support.optional import need


def gnu_radio() -> str:
    return f"{gr.version()}, and our blocks load"


def pybind11() -> str:
    if not isinstance(_blocks.scoreboard(), gr.gr_python.basic_block):
        raise OSError("it is not the one that GNU Radio was built with: build with pybind11-dev")
    return f"matches GNU Radio's ({_blocks._pybind11_abi.strip('_')})"


def grc_blocks() -> str:
    if (folder := block_folder()) is None:
        raise OSError("they are not installed beside the package: install again")
    searched = [
        *os.environ.get("GRC_BLOCKS_PATH", "").split(os.pathsep),
        *(
            path
            for key in ("local_blocks_path", "global_blocks_path")
            for path in gr.prefs().get_string("grc", key, "").split(os.pathsep)
        ),
        "/usr/local/share/gnuradio/grc/blocks",
    ]
    if not any(each and folder.is_relative_to(Path(each).resolve()) for each in searched):
        raise OSError(
            f"GRC does not look there: start it with `gr_ura grc`, or set GRC_BLOCKS_PATH={folder}"
        )
    return str(folder)


def uhd() -> str:
    version = need("gnuradio.uhd", "radios").get_version_string()
    importlib.import_module("..virtual_usrp", __package__)
    return f"{version}, with the virtual USRP; no radio was looked for"


def soapy() -> str:
    gr_soapy()
    try:
        importlib.import_module("..virtual_soapy", __package__)
    except ImportError as error:
        return f"gr-soapy is there, but {error}"
    return "gr-soapy, with the virtual RTL-SDR and HackRF; no radio was looked for"


NEEDED = {"GNU Radio": gnu_radio, "pybind11": pybind11, "GRC blocks": grc_blocks}
OPTIONAL = {
    "UHD": uhd,
    "UHD tools": host.tools,
    "UHD images": host.images,
    "USB access": host.permissions,
    "SoapySDR": soapy,
    "SDR drivers": host.soapy_drivers,
}
