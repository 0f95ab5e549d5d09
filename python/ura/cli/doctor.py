# SPDX-License-Identifier: GPL-3.0-or-later
"""Check this installation, and give the cure for each fault."""

import argparse
import importlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import gr

from .. import _blocks, _native
from ..radios import host
from ..radios.soapy import gr_soapy
from ..support.installation import block_folder
from ..support.optional import need


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def python() -> str:
    found = f"{sys.version.split()[0]} at {sys.executable}"
    found += f", GNU Radio {gr.version()}, NumPy {np.__version__}"
    code = _native.chirrup_code()
    if len(code.decode(code.encode(code.random_messages(1))[0])) != 1:
        raise OSError(f"{found} decodes wrongly: build again from a clean folder")
    return found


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


def simd() -> str:
    if _native.simd_target() == "scalar":
        raise OSError(
            "only the slow scalar target runs: in a virtual machine, pass the host's CPU through"
        )
    return f"{_native.simd_target()}, of {', '.join(_native.simd_targets())}"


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


def package(name: str, purpose: str) -> Callable[[], str]:
    return lambda: need(name, purpose) and f"for {purpose}"


NEEDED = {"Python": python, "pybind11": pybind11, "GRC blocks": grc_blocks, "SIMD": simd}
OPTIONAL = {
    "UHD": uhd,
    "UHD tools": host.tools,
    "UHD images": host.images,
    "USB access": host.permissions,
    "SoapySDR": soapy,
    "SDR drivers": host.soapy_drivers,
    "sigmf": package("sigmf", "SigMF recordings"),
    "SciPy": package("scipy.special", "sweeps"),
    "Matplotlib": package("matplotlib.figure", "plots"),
    "Dask": package("distributed", "sweeps on a cluster"),
}


def run(_: argparse.Namespace) -> int:
    faults = 0
    for name, check in (NEEDED | OPTIONAL).items():
        try:
            verdict, detail = "ok", check()
        except (OSError, ImportError) as error:
            verdict, detail = "FAULT" if name in NEEDED else "absent", str(error)
            faults += name in NEEDED
        print(f"{verdict:<8}{name:<12}{detail}")
    return int(faults > 0)
