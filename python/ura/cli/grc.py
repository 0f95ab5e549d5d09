# SPDX-License-Identifier: GPL-3.0-or-later
"""Start GNU Radio Companion so that it finds these blocks, wherever they are installed."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from .. import _native
from ..support.gnu_radio import require_blocks
from ..support.installation import block_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="flowgraphs to open")
    parser.add_argument("--compile", metavar="FOLDER", help="only write their programs there")


def run(arguments: argparse.Namespace) -> int:
    require_blocks("Companion")
    name, *options = (
        ["grcc", "-o", arguments.compile] if arguments.compile else ["gnuradio-companion"]
    )
    if not (program := shutil.which(name)):
        raise OSError(f"{name} is not on PATH: install GNU Radio Companion")
    folders = {"GRC_BLOCKS_PATH": block_folder(), "PYTHONPATH": Path(_native.__file__).parents[2]}
    for variable, folder in folders.items():
        os.environ[variable] = os.pathsep.join(
            str(each) for each in (os.environ.get(variable), folder) if each
        )
    os.execv(sys.executable, [sys.executable, program, *options, *arguments.files])
