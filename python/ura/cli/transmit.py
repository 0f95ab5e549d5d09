# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a list of messages, all at once in each frame, to a recording, a pipe or a radio."""

import argparse
import sys
import time
import warnings
from typing import Any

from gnuradio import gr

from .. import _native as ura
from ..link.message_list import read_messages
from ..radios import usrp_transmitter
from ..recordings import WRITTEN_FORMATS, is_pipe, recording_sink
from ..schemes.presets import as_code
from .code_options import chosen_code
from .common import exit_if_stuck, run_flowgraph, whole_number
from .radio_options import (
    add_radio_options,
    air_rate,
    burst_summary,
    station_options,
    tuning_summary,
)

# Seconds without a beacon after which a terminal says so.
PATIENCE = 3.0


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--messages", required=True, metavar="FILE", help="one user's message on each line, or -")
    add("--text", action="store_true", help="each line is text, not hex")
    add("--frames", type=whole_number(0), default=1, metavar="N", help="0: until Ctrl-C (1)")
    add(
        "--output",
        metavar="REC",
        help="SigMF (REC.sigmf-meta, or an archive REC.sigmf), raw IQ (REC.ci8), a pipe, or -",
    )
    add("--format", choices=WRITTEN_FORMATS, help="of the output (its suffix's, or cf32)")
    add("--force", action="store_true", help="overwrite a recording that exists")
    add_radio_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.output is None) == (arguments.device is None):
        raise ValueError("give either --output or --device")
    if arguments.output is not None:
        if arguments.setup != "population":
            raise ValueError("--setup needs --device")
        if arguments.frames == 0 and not is_pipe(arguments.output):
            raise ValueError("a recording needs --frames of 1 or more; only a pipe can be endless")
    code = as_code(chosen_code(arguments) or "default")
    messages = read_messages(arguments.messages, code, arguments.text)
    if repeats := len(messages) - len(set(messages)):
        print(f"{repeats} lines repeat others; a receiver gives each message once", file=sys.stderr)
    # A terminal's stream stays open after its last burst, so that the radio can report on it.
    frames = arguments.frames if arguments.setup == "population" else 0
    graph, mapper = gr.top_block("transmit"), ura.slot_mapper(code, True)
    graph.connect(
        ura.message_source(code, frames=frames, payloads=messages), ura.encoder(code), mapper
    )
    if code.delay_tolerance == 0:
        warnings.warn(
            "this code bears no delay or carrier offset, so a receiver may decode nothing; "
            "`gr_ura design --channel radio` gives one for the air",
            stacklevel=1,
        )
    send = to_radio if arguments.output is None else to_file
    outcome = send(graph, mapper, code, arguments)
    print(f"sent {len(messages)} messages in each of {outcome}", file=sys.stderr)
    return 0


def to_file(
    graph: gr.top_block, frames: ura.slot_mapper, code: ura.code, arguments: argparse.Namespace
) -> str:
    air = ura.air_transmitter(code)
    sink = recording_sink(
        arguments.output,
        air_rate(arguments),
        chosen_code(arguments) or "default",
        arguments.format,
        frequency=arguments.frequency,
        overwrite=arguments.force,
    )
    graph.connect(frames, air, sink)
    run_flowgraph(graph)
    if sink.error:
        raise sink.error
    target = "standard output" if arguments.output == "-" else arguments.output
    return f"{air.frames()} frames to {target}"


def to_radio(
    graph: gr.top_block, frames: ura.slot_mapper, code: ura.code, arguments: argparse.Namespace
) -> str:
    exit_if_stuck(arguments.command)
    station = usrp_transmitter(code=code, max_bursts=arguments.frames, **station_options(arguments))
    graph.connect(frames, station)
    print(f"sending at {tuning_summary(station)}", file=sys.stderr)

    def outcome() -> str:
        return f"{station.counts()['sent']} frames; {burst_summary(station.counts())}"

    flight_time = arguments.lead + 2 * ura.air_format(code).period / station.sample_rate
    timed = arguments.setup != "population"
    try:
        run_flowgraph(
            graph, watcher(station, arguments.frames, flight_time) if timed else lambda: None
        )
    except KeyboardInterrupt:
        print(outcome(), file=sys.stderr)
        raise
    return outcome()


def watcher(station: usrp_transmitter, frames: int, flight_time: float) -> Any:
    """Ends a terminal, which would listen for ever, once its last burst has left the radio."""
    sent, since, warned = 0, time.monotonic(), False

    def tick() -> bool:
        nonlocal sent, since, warned
        counts = station.counts()
        if counts["sent"] != sent:
            sent, since, warned = counts["sent"], time.monotonic(), False
        idle = time.monotonic() - since
        if frames and sent == frames:
            return idle > flight_time
        # A terminal that only skips periods says so in the log.
        if idle > PATIENCE + flight_time and not warned and (sent or not counts["skipped"]):
            warned = True
            print("no beacon is heard; waiting for the access point", file=sys.stderr)
        return False

    return tick
