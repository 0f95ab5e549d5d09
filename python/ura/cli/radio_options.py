# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `transmit` and `receive` share."""

import argparse

from ..radio import usrp
from .common import number

SETUPS = ("population", "access-point", "shared-clock")
DEFAULT_RATE = 1e6


def add_radio_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", help="the code (default; `gr_ura presets` lists them)")
    parser.add_argument("--rate", type=number, metavar="HZ", help="sample rate on the air (1e6)")
    parser.add_argument("--force", action="store_true", help="overwrite a recording that exists")
    add = parser.add_argument_group("radios").add_argument
    add("--device", metavar="ARGS", help="UHD's arguments; type=ura_virtual needs no hardware")
    add("--setup", choices=SETUPS, default="population", help="see docs/radios.md (population)")
    add("--frequency", type=number, default=915e6, metavar="HZ", help="of the carrier (915e6)")
    add("--tx-gain", type=number, default=0.0, metavar="DB", help="(0)")
    add("--rx-gain", type=number, default=0.0, metavar="DB", help="(0)")
    add("--lead", type=number, default=0.2, metavar="S", help="timed bursts leave this early (0.2)")
    add("--advance", type=number, default=0.0, metavar="SAMPLES", help="the radio's own delay (0)")


def air_rate(arguments: argparse.Namespace, recorded: float | None = None) -> float:
    rate: float = (recorded or DEFAULT_RATE) if arguments.rate is None else arguments.rate
    if not 1e3 <= rate <= 1e9:
        raise ValueError(f"--rate must be from 1e3 to 1e9, not {rate:g}")
    return rate


def radio_of(arguments: argparse.Namespace) -> usrp:
    shared = arguments.setup == "shared-clock"
    return usrp(arguments.device, air_rate(arguments), arguments.frequency, shared)


def burst_summary(counts: dict[str, int]) -> str:
    return "{late} late bursts, {underflows} underflows".format(**counts)
