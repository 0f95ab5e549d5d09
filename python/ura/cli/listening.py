# SPDX-License-Identifier: GPL-3.0-or-later
"""`receive --device`: a flowgraph from a radio to the printed messages, and to a recording."""

import argparse
import math
import time

from gnuradio import gr

from ..flowgraphs.callback_sink import callback_sink
from ..radios import usrp_receiver
from ..recordings import recording_sink
from .code_options import chosen_code
from .common import exit_if_stuck, run_flowgraph, say
from .health import advice, summary
from .radio_options import burst_summary, station_options, tuning_summary
from .reception import decoder_options, framing_of, reception


def from_radio(arguments: argparse.Namespace) -> None:
    code, antennas = chosen_code(arguments) or "default", arguments.antennas or 1
    # Packing a long archive is not to be cut short by the Ctrl-C that began it.
    exit_if_stuck(arguments.command, 2 if str(arguments.record).endswith(".sigmf") else 1)
    station = usrp_receiver(
        code=code, antennas=antennas, **station_options(arguments), **decoder_options(arguments)
    )
    output, framing = reception(arguments, is_live=True), framing_of(arguments)
    sink = callback_sink(lambda pdu: output.print(pdu[0], bytes(pdu[1])))
    graph = gr.top_block("receive")
    graph.msg_connect(station, "pdus", sink, "in")
    recorder = None
    if arguments.record:
        recorder = recording_sink(
            arguments.record,
            station.sample_rate,
            code,
            arguments.format or "cf32",
            antennas,
            station.frequency,
            arguments.force,
            framing,
        )
        for channel in range(antennas):
            graph.connect((station, channel), (recorder, channel))

    def recording_faults() -> list[str]:
        return (
            [f"the recording has failed: {recorder.error}"] if recorder and recorder.error else []
        )

    say(f"listening at {tuning_summary(station)}")
    deadline = time.monotonic() + (math.inf if arguments.duration is None else arguments.duration)

    def is_over() -> bool:
        return not output.tick() or bool(sink.error) or time.monotonic() > deadline

    try:
        with output.watching(station, recording_faults):
            try:
                run_flowgraph(graph, is_over)
            finally:
                sink.drain()
        if sink.error:
            raise sink.error
    finally:
        counts = output.counts(station)
        bursts = [burst_summary(station.burst_counts())] if station.air else []
        remarks = station.diagnosis() or advice(counts, framing)
        say("; ".join([summary(counts, is_radio=True), *bursts, *remarks]))
        if recorder and recorder.error:
            raise recorder.error
