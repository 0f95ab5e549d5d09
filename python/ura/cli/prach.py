# SPDX-License-Identifier: GPL-3.0-or-later
"""Find LTE and NR PRACH preambles (format 0) in a recording, and print one JSON line for each."""

import argparse
import json
import sys
from typing import Any

from gnuradio import blocks, gr

from .. import _native as ura
from ..callback_sink import callback_sink
from ..recordings import RAW_FORMATS, recording, recording_source
from .common import MOST_ANTENNAS, number, run_flowgraph

FIELDS = {"root": 0, "start": 8, "snr_db": 1, "index": 0, "timing_advance": 8}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", metavar="REC", help="SigMF (-meta, -data, base name, archive) or raw IQ")
    add("--format", choices=RAW_FORMATS, help="read REC as raw IQ of this type")
    add("--file-rate", type=number, metavar="HZ", help="REC's sample rate, if it does not say")
    add(
        "--frequency-offset",
        type=number,
        default=0.0,
        metavar="HZ",
        help="of the band's middle (0)",
    )
    add("--false-alarm", type=number, default=1e-6, metavar="P", help="in a millisecond (1e-6)")
    add = parser.add_argument_group("the cell, for preamble index and timing advance").add_argument
    add("--logical-root", type=int, metavar="N", help="its rootSequenceIndex")
    add("--n-cs", type=int, metavar="N", help="its step between cyclic shifts")
    add("--subframe-start", type=number, metavar="S", help="when any subframe starts, if known")


def print_preamble(pdu: Any) -> None:
    line = {name: round(pdu[0][name], digits) for name, digits in FIELDS.items() if name in pdu[0]}
    print(json.dumps(line), flush=True)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.logical_root is None) != (arguments.n_cs is None):
        raise ValueError("give both --logical-root and --n-cs, or neither")
    cell = (
        None if arguments.n_cs is None else ura.prach_cell(arguments.logical_root, arguments.n_cs)
    )
    file = recording(arguments.recording, arguments.format)
    if not (rate := arguments.file_rate or file.sample_rate):
        raise ValueError(f"{file.path} does not say its sample rate; give --file-rate")
    antennas = min(file.channels, MOST_ANTENNAS)
    detector = ura.prach_detector(
        rate,
        arguments.frequency_offset,
        cell,
        arguments.subframe_start,
        arguments.false_alarm,
        antennas,
    )
    graph, source, printer = (
        gr.top_block("prach"),
        recording_source(file),
        callback_sink(print_preamble),
    )
    for channel in range(file.channels):
        unused = blocks.null_sink(gr.sizeof_gr_complex)
        graph.connect((source, channel), (detector, channel) if channel < antennas else unused)
    graph.msg_connect(detector, "pdus", printer, "in")
    run_flowgraph(graph, lambda: bool(printer.error))
    if error := printer.error or source.error:
        raise error
    damage = f"; {file.damage}" if file.damage else ""
    print(
        f"{file.path}: {printer.count} preambles in {file.length / rate * 1e3:.3g} ms{damage}",
        file=sys.stderr,
    )
    return 0
