# SPDX-License-Identifier: GPL-3.0-or-later
"""Find LTE and NR PRACH preambles (format 0) in a recording, and print one JSON line for each."""

import argparse
import sys
from typing import Any

from gnuradio import blocks, gr

from .. import _blocks, _native as ura
from ..flowgraphs.callback_sink import callback_sink
from ..link.payloads import json_line
from ..recordings import recording, recording_source
from .common import MOST_ANTENNAS, number, run_flowgraph
from .file_options import add_file_options, doubt_teller, for_each_recording, origin, tuning_remark

#: The decimal places of each field.
FIELDS = {
    "root": 0,
    "start": 8,
    "snr_db": 1,
    "index": 0,
    "timing_advance": 8,
    "frequency": 0,
    "carrier_offset": 0,
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser, is_required=True)
    add = parser.add_argument
    add("--frequency", type=number, metavar="HZ", help="of the band's middle (it is searched for)")
    add("--frequency-offset", type=number, metavar="HZ", help="the same, from REC's centre")
    add("--false-alarm", type=number, default=1e-6, metavar="P", help="in a millisecond (1e-6)")
    add = parser.add_argument_group("the cell, for preamble index and timing advance").add_argument
    add("--logical-root", type=int, metavar="N", help="its rootSequenceIndex")
    add("--n-cs", type=int, metavar="N", help="its step between cyclic shifts")
    add("--subframe-start", type=number, metavar="S", help="when any subframe starts, if known")


def print_preamble(pdu: Any, file: recording) -> None:
    line = {
        name: round(pdu[0][name], digits) + 0 for name, digits in FIELDS.items() if name in pdu[0]
    }
    print(json_line(line | origin(file)), flush=True)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.logical_root is None) != (arguments.n_cs is None):
        raise ValueError("give both --logical-root and --n-cs, or neither")
    cell = (
        None if arguments.n_cs is None else ura.prach_cell(arguments.logical_root, arguments.n_cs)
    )
    return for_each_recording(arguments, lambda file: search(file, cell, arguments))


def band_offset(file: recording, arguments: argparse.Namespace) -> float | None:
    """Of the band's middle from the recording's centre: --frequency-offset adds to --frequency."""
    offset: float | None = arguments.frequency_offset
    if arguments.frequency is None:
        return offset
    offsets = file.offsets_of(arguments.frequency)
    if len(set(offsets.values())) > 1:
        raise ValueError(
            f"{file.label} is retuned midway; give --frequency-offset, not --frequency"
        )
    return (offsets[0] or 0.0) + (offset or 0.0)


def search(file: recording, cell: ura.prach_cell | None, arguments: argparse.Namespace) -> None:
    if not (rate := file.sample_rate):
        raise ValueError(f"{file.label} does not say its sample rate; give --file-rate")
    antennas = min(file.channels, MOST_ANTENNAS)
    detector = _blocks.prach_detector(
        rate,
        band_offset(file, arguments),
        cell,
        arguments.subframe_start,
        arguments.false_alarm,
        antennas,
    )
    graph, source, printer = (
        gr.top_block("prach"),
        recording_source(file),
        callback_sink(lambda pdu: print_preamble(pdu, file)),
    )
    source.is_quiet, tell = True, doubt_teller(file)
    for channel in range(file.channels):
        unused = blocks.null_sink(gr.sizeof_gr_complex)
        graph.connect((source, channel), (detector, channel) if channel < antennas else unused)
    graph.msg_connect(detector, "pdus", printer, "in")

    def report(samples: int) -> None:
        printer.drain()
        found = f"{printer.count} preambles in {samples / rate * 1e3:.3g} ms"
        remarks = [found, file.damage, file.doubt, tuning_remark(file, arguments.frequency)]
        print(f"{file.label}: {'; '.join(filter(None, remarks))}", file=sys.stderr)

    try:
        run_flowgraph(graph, lambda: tell() or bool(printer.error))
    except KeyboardInterrupt:
        report(detector.nitems_read(0))
        raise
    if error := printer.error or source.error:
        raise error
    report(file.length)
