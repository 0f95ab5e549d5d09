# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a list of messages, all at once in each frame, to a recording or a radio."""

import argparse
import sys
import time
from typing import Any

from gnuradio import gr

from .. import _native as ura
from ..message_list import read_messages
from ..presets import preset
from ..radio import burst_monitor, set_clocks_at_next_pulse
from ..recordings import WRITTEN_FORMATS, recording_sink
from .common import run_flowgraph, whole_number
from .radio_options import add_radio_options, air_rate, burst_summary, radio_of

# Seconds without a beacon after which a terminal says so.
PATIENCE = 3.0


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--messages", required=True, metavar="FILE", help="one user's message in hex on each line")
    add("--frames", type=whole_number(0), default=1, metavar="N", help="0: until Ctrl-C (1)")
    add(
        "--output", metavar="REC", help="a SigMF recording: REC.sigmf-meta, or an archive REC.sigmf"
    )
    add("--format", choices=WRITTEN_FORMATS, default="cf32", help="of the recording (cf32)")
    add_radio_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.output is None) == (arguments.device is None):
        raise ValueError("give either --output or --device")
    if arguments.output is not None and (arguments.frames == 0 or arguments.setup != "population"):
        raise ValueError("a recording needs --frames of 1 or more, and no --setup")
    code = preset(arguments.preset or "default")
    messages = read_messages(arguments.messages, code)
    timed = arguments.setup != "population"
    parts = "slots" if timed else "all"
    air = ura.air_transmitter(
        code, parts, timed, air_rate(arguments), arguments.lead, arguments.advance, arguments.frames
    )
    source = ura.message_source(code, frames=0 if timed else arguments.frames, payloads=messages)
    graph = gr.top_block("transmit")
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), air)
    note = (
        to_radio(graph, air, code, arguments)
        if arguments.output is None
        else to_file(graph, air, arguments)
    )
    print(f"sent {len(messages)} messages in each of {air.frames()} frames{note}", file=sys.stderr)
    return 0


def to_file(graph: gr.top_block, air: ura.air_transmitter, arguments: argparse.Namespace) -> str:
    sink = recording_sink(
        arguments.output,
        air_rate(arguments),
        arguments.preset or "default",
        arguments.format,
        overwrite=arguments.force,
    )
    graph.connect(air, sink)
    run_flowgraph(graph)
    if sink.error:
        raise sink.error
    return f" to {arguments.output}"


def to_radio(
    graph: gr.top_block, air: ura.air_transmitter, code: ura.code, arguments: argparse.Namespace
) -> str:
    radio = radio_of(arguments)
    timed = arguments.setup != "population"
    sink, monitor = radio.sink(arguments.tx_gain, bursts=timed), burst_monitor()
    graph.connect(air, sink)
    graph.msg_connect(sink, "async_msgs", monitor, "in")
    if timed:
        source = radio.source(arguments.rx_gain)
        if radio.shared_clock:
            set_clocks_at_next_pulse(source)
        framing = "clock" if radio.shared_clock else "beacon"
        listener = ura.air_receiver(code, framing, sample_rate=radio.sample_rate)
        graph.connect(source, listener)
        graph.msg_connect(listener, "timing", air, "timing")
    period = ura.air_format(code).period / radio.sample_rate
    try:
        run_flowgraph(
            graph,
            watcher(air, arguments.frames, arguments.lead + 2 * period) if timed else lambda: None,
        )
    except KeyboardInterrupt:
        print(f"{air.frames()} frames; {burst_summary(monitor.counts())}", file=sys.stderr)
        raise
    return f"; {burst_summary(monitor.counts())}"


def watcher(air: ura.air_transmitter, frames: int, flight_time: float) -> Any:
    """Ends a terminal, which would listen for ever, once its last burst has left the radio."""
    sent, since, warned = 0, time.monotonic(), False

    def tick() -> bool:
        nonlocal sent, since, warned
        if air.frames() != sent:
            sent, since, warned = air.frames(), time.monotonic(), False
        idle = time.monotonic() - since
        if frames and sent == frames:
            return idle > flight_time
        if idle > PATIENCE + flight_time and not warned:
            warned = True
            print("no beacon is heard; waiting for the access point", file=sys.stderr)
        return False

    return tick
