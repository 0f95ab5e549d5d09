# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `transmit`, `receive` and `calibrate` share."""

import argparse
from typing import Any

from ..radios import REFERENCES, SETUPS, usrp
from ..radios.setups import DEFAULT_LEAD
from .code_options import add_code_options
from .common import number

DEFAULT_RATE = 1e6
DEFAULT_FREQUENCY = 915e6


def add_radio_options(parser: argparse.ArgumentParser, setups: tuple[str, ...] = SETUPS) -> None:
    add_code_options(parser, 'the preset "default"')
    parser.add_argument("--rate", type=number, metavar="HZ", help="sample rate on the air (1e6)")
    add = parser.add_argument_group("radios").add_argument
    add("--device", metavar="ARGS", help="UHD's arguments; type=ura_virtual needs no hardware")
    add("--setup", choices=setups, default=setups[0], help=f"see docs/radios.md ({setups[0]})")
    add("--frequency", type=number, metavar="HZ", help="of the carrier (915e6, or REC's centre)")
    add("--tx-gain", type=number, default=0.0, metavar="DB", help="(0, the least)")
    add("--rx-gain", type=number, metavar="DB", help="(the middle of the radio's range)")
    add("--rx-antenna", metavar="PORT", help="such as RX2 (the radio's choice)")
    add("--tx-antenna", metavar="PORT", help="such as TX/RX (the radio's choice)")
    add("--subdevice", metavar="SPEC", help="the channels to use, such as A:B (the first ones)")
    add("--lo-offset", type=number, default=0.0, metavar="HZ", help="moves the LO's leak away (0)")
    add("--bandwidth", type=number, metavar="HZ", help="of the analogue filters (the radio's)")
    add("--reference", choices=REFERENCES, help="of the clock (internal; external if it is shared)")
    add(
        "--lead",
        type=number,
        default=DEFAULT_LEAD,
        metavar="S",
        help=f"timed bursts are planned this far ahead ({DEFAULT_LEAD})",
    )
    add("--advance", type=number, default=0.0, metavar="SAMPLES", help="from `calibrate` (0)")


def air_rate(arguments: argparse.Namespace, recorded: float | None = None) -> float:
    rate: float = (recorded or DEFAULT_RATE) if arguments.rate is None else arguments.rate
    if not 1e3 <= rate <= 1e9:
        raise ValueError(f"--rate must be from 1e3 to 1e9, not {rate:g}")
    return rate


def station_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords that usrp_transmitter and usrp_receiver share."""
    radio = usrp(
        arguments.device,
        air_rate(arguments),
        DEFAULT_FREQUENCY if arguments.frequency is None else arguments.frequency,
        reference=arguments.reference,
        lo_offset=arguments.lo_offset,
        bandwidth=arguments.bandwidth,
        rx_antenna=arguments.rx_antenna,
        tx_antenna=arguments.tx_antenna,
        subdevice=arguments.subdevice,
    )
    return {
        "radio": radio,
        "setup": arguments.setup,
        "tx_gain_db": arguments.tx_gain,
        "rx_gain_db": arguments.rx_gain,
        "lead": arguments.lead,
        "advance": arguments.advance,
    }


def tuning_summary(station: Any) -> str:
    """Where a usrp_transmitter or usrp_receiver really is, and the room that its gains have."""
    parts = [f"{station.frequency / 1e6:g} MHz", f"{station.sample_rate / 1e6:.9g} MS/s"]
    for way, block in (("receive", station.source), ("transmit", station.sink)):
        if block is not None:
            parts.append(
                f"{way} gain {block.get_gain(0):g} of {block.get_gain_range(0).stop():g} dB"
            )
    return ", ".join(parts)


def burst_summary(counts: dict[str, int]) -> str:
    text = "{late} late bursts, {underflows} underflows, {skipped} periods skipped".format(**counts)
    return text + (f", {counts['lost_packets']} packets lost" if counts["lost_packets"] else "")
