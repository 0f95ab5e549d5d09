# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a recording, a pipe or a radio, and print one JSON line for each message."""

import argparse
import sys
import time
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
from .common import EFFORTS, MOST_ANTENNAS, exit_if_stuck, number, run_flowgraph, whole_number
from .file_options import add_file_options, doubt_teller, for_each_recording, origin, tuning_remark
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


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser, is_required=False)
    add = parser.add_argument
    add("--text", action="store_true", help="also print each message as text")
    add("--effort", choices=EFFORTS, default="normal", help="of the decoder (normal)")
    add("--max-delay", type=number, metavar="SAMPLES", help="of a slot (what the code tolerates)")
    add("--threads", type=whole_number(1, 64), default=1, help="of the decoder (1)")
    add("--antennas", type=whole_number(1, MOST_ANTENNAS), help="channels to use (REC's, or 1)")
    add("--duration", type=number, metavar="S", help="listen to a radio this long (until Ctrl-C)")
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
    """A flowgraph with a receiver, or a usrp_receiver, and its printer."""

    def __init__(self, block: receiver | usrp_receiver, text: bool, **more: Any) -> None:
        self.graph = gr.top_block("receive")
        self.receiver = block.receiver if isinstance(block, usrp_receiver) else block
        self.printer = callback_sink(
            lambda pdu: print(json_line(message_fields(pdu, text) | more), flush=True)
        )
        self.graph.msg_connect(block, "pdus", self.printer, "in")

    def unprinted(self) -> int:
        return self.receiver.counts()["messages"] - self.printer.count

    def run(self, seconds: float | None = None, tick: Callable[[], None] = lambda: None) -> None:
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)

        def is_over() -> bool:
            tick()
            return bool(self.printer.error) or time.monotonic() > deadline

        run_flowgraph(self.graph, is_over)
        if self.printer.error:
            raise self.printer.error

    def advice(self, framing: str) -> list[str]:
        """Why whole frames may have given nothing, where the signal itself shows no fault."""
        counts = self.receiver.counts()
        if counts["messages"] or not counts["frames"] or self.receiver.diagnosis():
            return []
        if framing == "beacon":
            return ["the beacon is heard, so the users are absent, too weak, too many or too late"]
        return ["if terminals send, check that they have this set-up and code, and run `calibrate`"]

    def summary(self) -> str:
        counts = self.receiver.counts()
        text = f"{self.printer.count} messages in {counts['frames']} frames"
        if not counts["frames"] and not counts["beacons"]:
            text = f"no frame in {counts['samples']} samples"
        troubles = {
            "gaps": "overflows",
            "cut": "frames cut short",
            "missed_beacons": "beacons missed",
            "overloaded": "frames overloaded",
            "hurried": "frames at a lower effort",
            "dropped": "frames dropped",
            "failed": "frames on which the decoder failed",
        }
        return ", ".join(
            [text, *(f"{counts[key]} {what}" for key, what in troubles.items() if counts[key])]
        )


def run(arguments: argparse.Namespace) -> int:
    if (arguments.recording is None) == (arguments.device is None):
        raise ValueError("give either a recording or --device")
    if arguments.device is None:
        if arguments.record or arguments.duration:
            raise ValueError("--record and --duration need --device")
        return for_each_recording(arguments, lambda file: from_file(file, arguments))
    if arguments.duration is not None and arguments.duration < 0:
        raise ValueError(f"--duration must be 0 or more, not {arguments.duration:g}")
    if arguments.file_rate or arguments.centre_frequency or arguments.only:
        print("--file-rate, --centre-frequency and --only need a recording", file=sys.stderr)
    if arguments.record in STANDARD_OUTPUT:
        raise ValueError("--record needs a file or a named pipe; messages go to standard output")
    from_radio(arguments)
    return 0


def from_file(file: recording, arguments: argparse.Namespace) -> None:
    code = as_code(chosen_code(arguments) or file.code() or "default")
    if (named := file.code()) not in (None, code):
        print(f"{file.label} was sent with another code: {named!r}", file=sys.stderr)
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
    link = printing_receiver(block, arguments.text, **origin(file))
    source = recording_source(file, sample_rate=rate, frequency=arguments.frequency)
    source.hold, source.is_quiet = lambda: link.unprinted() > MOST_UNPRINTED, True
    for channel in range(file.channels):
        unused = blocks.null_sink(gr.sizeof_gr_complex)
        link.graph.connect((source, channel), (block, channel) if channel < antennas else unused)
    try:
        link.run(tick=doubt_teller(file))
    except KeyboardInterrupt:
        if file.is_pipe:  # Ctrl-C is how an endless one ends.
            print(
                "; ".join([f"{file.label}: {link.summary()}", *block.diagnosis()]), file=sys.stderr
            )
        raise
    if source.error:
        raise source.error
    counts = block.counts()
    unfinished = counts["beacons"] > counts["frames"] + counts["cut"]
    remarks = [link.summary(), *block.diagnosis(), *link.advice(framing)]
    remarks.append(file.damage or ("it is truncated: it ends within a frame" if unfinished else ""))
    if not counts["messages"] or block.diagnosis():
        remarks += [file.doubt or "", tuning_remark(file, arguments.frequency) or ""]
    print(f"{file.label}: {'; '.join(filter(None, remarks))}", file=sys.stderr)


def from_radio(arguments: argparse.Namespace) -> None:
    code, antennas = chosen_code(arguments) or "default", arguments.antennas or 1
    # Packing a long archive is not to be cut short by the Ctrl-C that began it.
    exit_if_stuck(arguments.command, 2 if str(arguments.record).endswith(".sigmf") else 1)
    station = usrp_receiver(
        code=code, antennas=antennas, **station_options(arguments), **decoder_options(arguments)
    )
    link, recorder = printing_receiver(station, arguments.text), None
    if arguments.record:
        recorder = recording_sink(
            arguments.record,
            station.sample_rate,
            code,
            arguments.format or "cf32",
            antennas,
            station.frequency,
            arguments.force,
            framing_of(arguments),
        )
        for channel in range(antennas):
            link.graph.connect((station, channel), (recorder, channel))
    print(f"listening at {tuning_summary(station)}", file=sys.stderr)
    try:
        link.run(arguments.duration)
    finally:
        bursts = f"; {burst_summary(station.burst_counts())}" if station.air else ""
        print(
            "; ".join([link.summary() + bursts, *link.advice(framing_of(arguments))]),
            file=sys.stderr,
        )
    if recorder and recorder.error:
        raise recorder.error
