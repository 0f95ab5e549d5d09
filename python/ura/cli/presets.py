# SPDX-License-Identifier: GPL-3.0-or-later
"""List the presets."""

import argparse

from .._native import air_format
from ..schemes.presets import preset, preset_names


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options."""


def run(_: argparse.Namespace) -> int:
    print(f"{'name':<16}{'bits':>5}{'ms at 1 MS/s':>14}  code")
    for name in preset_names():
        code = preset(name)
        print(f"{name:<16}{code.message_bits:>5}{air_format(code).period / 1e3:>14.1f}  {code!r}")
    return 0
