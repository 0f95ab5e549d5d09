# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a recording, a pipe or a radio, and print one JSON line for each message."""

import argparse
import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr

from ..flowgraphs.callback_sink import callback_sink
from ..link import receiver
from ..link.payloads import json_line, to_text
from ..radios import usrp_receiver
from ..recordings import recording, recording_sink, recording_source
from ..recordings.pipes import STANDARD_OUTPUT
from ..schemes.presets import as_code
from .code_options import chosen_code
from .common import EFFORTS, MOST_ANTENNAS, exit_if_stuck, number, run_flowgraph, say, whole_number
from .file_options import add_file_options, doubt_teller, for_each_recording, origin, tuning_remark
from .health import advice, status_printer, summary, wall_clock
from .printer import line_printer
from .radio_options import (
    add_radio_options,
    air_rate,
    burst_summary,
    station_options,
    tuning_summary,
)

# A file waits while this many messages are decoded and not yet printed. They take about 1.5 MB.
MOST_UNPRINTED = 2000
COMMON_FIELDS = ("frame", "snr_db", "gain", "delay", "rx_time")
#: What the port "status" tells of the last beacon.
BEACON = ("snr_db", "carrier_offset")
# Seconds that a stalled reader of the messages may delay the end after a signal.
LAST_PRINT = 1.0
# Seconds. The receiver reports no more often itself.
SHORTEST_STATUS = 0.1


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser, is_required=False)
    add = parser.add_argument
    add("--text", action="store_true", help="also print each message as text")
    add("--effort", choices=EFFORTS, default="normal", help="of the decoder (normal)")
    add("--max-delay", type=number, metavar="SAMPLES", help="of a slot (what the code tolerates)")
    add("--threads", type=whole_number(1, 64), default=1, help="of the decoder (1)")
    add("--antennas", type=whole_number(1, MOST_ANTENNAS), help="channels to use (REC's, or 1)")
    add("--duration", type=number, metavar="S", help="listen to a radio this long (until Ctrl-C)")
    add("--status", type=number, metavar="SECONDS", help="print the health as JSON this often")
    add("--record", metavar="REC", help="also write the radio's samples, as SigMF or raw")
    add("--force", action="store_true", help="overwrite a recording that exists")
    add_radio_options(parser)


def message_fields(pdu: Any, text: bool) -> dict[str, Any]:
    fields, payload = pdu
    line = {
        "frame": fields["frame"],
        "message": bytes(payload).hex(),
        **({"text": to_text(payload)} if text else {}),
        "snr_db": round(fields["snr_db"], 1),
        "delay": round(fields["delay"], 2) + 0.0,
    }
    # The code's own fields follow. A flag is shown only where it is raised.
    for name, value in fields.items():
        if name not in COMMON_FIELDS and value is not False:
            line[name] = round(value, 2) + 0.0 if isinstance(value, float) else value
    if "rx_time" in fields:
        line["rx_time"] = fields["rx_time"]
    return line


def framing_of(arguments: argparse.Namespace) -> str:
    return "beacon" if arguments.setup == "population" else "clock"


def decoder_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("max_delay", "effort", "threads")}


class printing_receiver:
    """A flowgraph with a receiver, or a usrp_receiver, that prints its messages and its status.

    Args:
        is_live: the samples come as they are received, so each message gets the time.
        more: fields for every line.
    """

    def __init__(
        self,
        block: receiver | usrp_receiver,
        arguments: argparse.Namespace,
        is_live: bool,
        **more: Any,
    ) -> None:
        self.graph = gr.top_block("receive")
        self.receiver = block.receiver if isinstance(block, usrp_receiver) else block
        self.recorder: recording_sink | None = None
        self._block, self._interval, self._more = block, arguments.status, more
        self._printer = printer = line_printer()

        # The blocks must not refer to this object, or the radio would never be freed and closed.
        def print_message(pdu: Any) -> None:
            stamp = {"time": wall_clock()} if is_live else {}
            printer.print(json_line(message_fields(pdu, arguments.text) | stamp | more))

        self._sink = callback_sink(print_message)
        self.graph.msg_connect(block, "pdus", self._sink, "in")
        self._statuses: deque[dict[str, Any]] = deque([{}], maxlen=1)
        if self._interval:
            self.graph.msg_connect(block, "status", callback_sink(self._statuses.append), "in")

    def backlog(self) -> int:
        """The messages that are decoded and not yet printed."""
        return self.receiver.counts()["messages"] - self._printer.written

    def counts(self) -> dict[str, int]:
        return self._block.counts() | {"unprinted": self._printer.dropped}

    def health(self) -> dict[str, Any]:
        """The fields of a line of --status."""
        status, counts = self._statuses[0], self.counts()
        diagnosis = self._block.diagnosis()
        if self.recorder and self.recorder.error:
            diagnosis.append(f"the recording has failed: {self.recorder.error}")
        return {
            "locked": self.receiver.locked(),
            **{name: round(status[name], 1) + 0.0 if name in status else None for name in BEACON},
            **counts,
            "other_preset": getattr(counts["other_preset"], "name", None),
            "diagnosis": diagnosis,
            **self._more,
        }

    def remarks(self, framing: str) -> list[str]:
        """What is wrong with the signal, or else advice if nothing was decoded."""
        return self._block.diagnosis() or advice(self.counts(), framing)

    def run(self, seconds: float | None = None, tick: Callable[[], None] = lambda: None) -> None:
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        status = status_printer(self._interval, self.health) if self._interval else None

        def is_over() -> bool:
            tick()
            if status:
                status.tick(self.receiver.counts()["samples"])
            return bool(self._sink.error or self._printer.error) or time.monotonic() > deadline

        patience = LAST_PRINT
        try:
            run_flowgraph(self.graph, is_over)
            patience = math.inf
        finally:
            self._sink.drain()
            self._printer.close(patience)
            if status:
                status.print()
        if error := self._sink.error or self._printer.error:
            raise error


def run(arguments: argparse.Namespace) -> int:
    if (arguments.recording is None) == (arguments.device is None):
        raise ValueError("give either a recording or --device")
    if arguments.status is not None and arguments.status < SHORTEST_STATUS:
        raise ValueError(f"--status must be {SHORTEST_STATUS} s or more, not {arguments.status:g}")
    if arguments.device is None:
        if arguments.record or arguments.duration:
            raise ValueError("--record and --duration need --device")
        return for_each_recording(arguments, lambda file: from_file(file, arguments))
    if arguments.duration is not None and arguments.duration < 0:
        raise ValueError(f"--duration must be 0 or more, not {arguments.duration:g}")
    if arguments.file_rate or arguments.centre_frequency or arguments.only:
        say("--file-rate, --centre-frequency and --only need a recording")
    if arguments.record in STANDARD_OUTPUT:
        raise ValueError("--record needs a file or a named pipe; messages go to standard output")
    from_radio(arguments)
    return 0


def from_file(file: recording, arguments: argparse.Namespace) -> None:
    code = as_code(chosen_code(arguments) or file.code() or "default")
    if (named := file.code()) not in (None, code):
        say(f"{file.label} was sent with another code: {named!r}")
    rate = air_rate(arguments, file.air_rate)
    file.sample_rate = file.sample_rate or rate
    antennas = arguments.antennas or min(file.channels, MOST_ANTENNAS)
    if antennas > file.channels:
        raise ValueError(f"{file.label} has {file.channels} channels, not {antennas}")
    framing = "clock" if file.fields.get("ura:framing") == "clock" else framing_of(arguments)
    block = receiver(
        code, framing=framing, antennas=antennas, sample_rate=rate, **decoder_options(arguments)
    )
    block.air.set_log_level("error")  # The last line says all that it would log.
    link = printing_receiver(block, arguments, is_live=file.is_pipe, **origin(file))
    source = recording_source(file, sample_rate=rate, frequency=arguments.frequency)
    source.hold, source.is_quiet = lambda: link.backlog() > MOST_UNPRINTED, True
    for channel in range(file.channels):
        unused = blocks.null_sink(gr.sizeof_gr_complex)
        link.graph.connect((source, channel), (block, channel) if channel < antennas else unused)
    try:
        link.run(tick=doubt_teller(file))
    except KeyboardInterrupt:
        remarks = [summary(link.counts(), is_radio=False), *block.diagnosis()]
        say(f"{file.label}: {'; '.join(remarks)}")
        raise
    if source.error:
        raise source.error
    counts = link.counts()
    unfinished = counts["beacons"] > counts["frames"] + counts["cut"]
    remarks = [summary(counts, is_radio=False), *link.remarks(framing)]
    remarks.append(file.damage or ("it is truncated: it ends within a frame" if unfinished else ""))
    if not counts["messages"] or block.diagnosis():
        remarks += [file.doubt or "", tuning_remark(file, arguments.frequency) or ""]
    say(f"{file.label}: {'; '.join(filter(None, remarks))}")


def from_radio(arguments: argparse.Namespace) -> None:
    code, antennas = chosen_code(arguments) or "default", arguments.antennas or 1
    # Packing a long archive is not to be cut short by the Ctrl-C that began it.
    exit_if_stuck(arguments.command, 2 if str(arguments.record).endswith(".sigmf") else 1)
    station = usrp_receiver(
        code=code, antennas=antennas, **station_options(arguments), **decoder_options(arguments)
    )
    link, framing = printing_receiver(station, arguments, is_live=True), framing_of(arguments)
    if arguments.record:
        link.recorder = recording_sink(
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
            link.graph.connect((station, channel), (link.recorder, channel))
    say(f"listening at {tuning_summary(station)}")
    try:
        link.run(arguments.duration)
    finally:
        bursts = [burst_summary(station.burst_counts())] if station.air else []
        say("; ".join([summary(link.counts(), is_radio=True), *bursts, *link.remarks(framing)]))
        if link.recorder and link.recorder.error:
            raise link.recorder.error
