# SPDX-License-Identifier: GPL-3.0-or-later
"""Check this installation, and give the cure for each fault."""

import argparse
import sys
from collections.abc import Callable, Mapping

import numpy as np

from .. import _native
from ..support.gnu_radio import HAS_BLOCKS, IS_BROKEN, OBSTACLE
from ..support.optional import need

#: By name. Each describes what it found, or raises an OSError or an ImportError with the cure.
Checks = Mapping[str, Callable[[], str]]


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def python() -> str:
    found = f"{sys.version.split()[0]} at {sys.executable}, NumPy {np.__version__}"
    code = _native.chirrup_code()
    if len(code.decode(code.encode(code.random_messages(1))[0])) != 1:
        raise OSError(f"{found} decodes wrongly: build again from a clean folder")
    return found


def simd() -> str:
    if _native.simd_target() == "scalar":
        raise OSError(
            "only the slow scalar target runs: in a virtual machine, pass the host's CPU through"
        )
    return f"{_native.simd_target()}, of {', '.join(_native.simd_targets())}"


def package(name: str, purpose: str) -> Callable[[], str]:
    return lambda: need(name, purpose) and f"for {purpose}"


def no_blocks() -> str:
    raise ImportError(f"blocks, radios and Companion need it, but {OBSTACLE}")


NEEDED = {"Python": python, "SIMD": simd}
PACKAGES = {
    "sigmf": package("sigmf", "SigMF recordings"),
    "SciPy": package("scipy.special", "sweeps"),
    "Matplotlib": package("matplotlib.figure", "plots"),
    "Dask": package("distributed", "sweeps on a cluster"),
}


def checks() -> tuple[Checks, Checks]:
    """Those whose failure is a fault, and those whose failure only means that a part is absent."""
    if HAS_BLOCKS:
        from . import doctor_blocks

        return NEEDED | doctor_blocks.NEEDED, {**doctor_blocks.OPTIONAL, **PACKAGES}
    gnu_radio = {"GNU Radio": no_blocks}
    return (NEEDED | gnu_radio, PACKAGES) if IS_BROKEN else (NEEDED, gnu_radio | PACKAGES)


def run(_: argparse.Namespace) -> int:
    needed, optional = checks()
    faults = 0
    for name, check in {**needed, **optional}.items():
        try:
            verdict, detail = "ok", check()
        except (OSError, ImportError) as error:
            verdict, detail = "FAULT" if name in needed else "absent", str(error)
            faults += name in needed
        print(f"{verdict:<8}{name:<12}{detail}")
    return int(faults > 0)
