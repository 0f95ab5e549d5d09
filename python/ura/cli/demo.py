# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a many-user link in loopback, and then between simulated radios, and score both."""

import argparse
import contextlib
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import gr
from tqdm import tqdm

from .. import _blocks, _native as ura
from ..flowgraphs.callback_sink import callback_sink
from ..link import receiver
from ..schemes.presets import preset
from .common import EFFORTS, number, run_flowgraph, whole_number

SAMPLE_RATE = 1e6
SHOWN_MESSAGES = 5

AIR_USERS = 50
AIR_EBN0_DB = 25
#: Separate terminals, and a front end as rough as that of a cheap receiver.
AIR_CHANNEL: dict[str, Any] = {
    "profile": "veh-a",
    "max_delay_us": 12,
    "max_carrier_offset": 50,
    "linewidth": 1,
    "image_db": -35,
    "carrier_offset": 45e3,
    "tones": [(123456, 20)],
    "gain_step_db": 3,
    "rx_image_db": -25,
    "dc_db": 0,
    "full_scale_db": 30,
    "adc_bits": 12,
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--users", type=whole_number(0), default=100, help="devices in each frame (100)")
    add("--ebn0", type=number, default=8.0, metavar="DB", help="Eb/N0 (8)")
    add("--frames", type=whole_number(1), default=400, help="frames to send (400)")
    add("--effort", choices=EFFORTS, default="fast", help="of the decoder (fast)")
    add("--threads", type=whole_number(1), default=1, help="of the decoder (1)")
    add("--seed", type=whole_number(0), default=0, help="of the noise (0)")
    add("--air-frames", type=whole_number(0), default=40, help="then to send over the air (40)")


def run(arguments: argparse.Namespace) -> int:
    in_loopback(arguments)
    if arguments.air_frames:
        over_the_air(arguments)
    return 0


def print_score(board: _blocks.scoreboard) -> None:
    counts = board.counts()
    print(
        f"sent {counts['sent']}, recovered {counts['recovered']}, false {counts['false_outputs']}"
    )
    if counts["overloaded"]:
        print(f"the decoder was overloaded in {counts['overloaded']} of {counts['frames']} frames")


@contextlib.contextmanager
def scored_if_interrupted(board: _blocks.scoreboard) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print_score(board)
        raise


def in_loopback(arguments: argparse.Namespace) -> None:
    code = ura.chirrup_code()
    source = _blocks.message_source(code, arguments.users, arguments.frames, content="text")
    channel = _blocks.multiuser_channel(ura.channel(code, seed=arguments.seed), arguments.ebn0)
    decoder = _blocks.frame_decoder(code, arguments.effort, threads=arguments.threads, gain=1.0)
    board = _blocks.scoreboard()
    first: list[Any] = []
    sampler = callback_sink(first.append, limit=1)

    graph = gr.top_block("demo")
    # Every gain is 1, so the users can be summed before the channel.
    graph.connect(source, _blocks.encoder(code), _blocks.slot_mapper(code, True), channel, decoder)
    graph.msg_connect(source, "sent", board, "sent")
    graph.msg_connect(decoder, "frames", board, "received")
    graph.msg_connect(decoder, "frames", sampler, "in")

    print(
        f"{arguments.users} devices send {code.message_bits} bits each, all at once, "
        f"in frames of {code.frame_length} samples at Eb/N0 = {arguments.ebn0:g} dB.",
        flush=True,
    )
    with (
        scored_if_interrupted(board),
        tqdm(total=arguments.frames, unit="frame", mininterval=0.5) as bar,
    ):
        start = time.perf_counter()
        run_flowgraph(graph, lambda: bar.update(decoder.counts()["frames"] - bar.n) and None)
        elapsed = time.perf_counter() - start
        bar.update(arguments.frames - bar.n)

    for payload in first[0]["messages"][:SHOWN_MESSAGES]:
        print(f"  recovered {bytes(payload).rstrip(bytes(1))!r}")
    print_score(board)
    rate = board.counts()["frames"] * code.frame_length / elapsed
    print(
        f"{rate:,.0f} samples a second, simulator included: "
        f"{rate / SAMPLE_RATE:.1f} times real time at 1 MS/s ({ura.simd_target()})"
    )


def over_the_air(arguments: argparse.Namespace) -> None:
    code = preset()
    source = _blocks.message_source(code, AIR_USERS, arguments.air_frames, content="text")
    medium = ura.air_channel(code, seed=arguments.seed, **AIR_CHANNEL)
    channel, board = _blocks.multiuser_air_channel(medium, AIR_EBN0_DB), _blocks.scoreboard()
    radio = receiver(code, effort=arguments.effort, threads=arguments.threads)

    graph = gr.top_block("demo")
    graph.connect(source, _blocks.encoder(code), _blocks.slot_mapper(code), channel, radio)
    graph.msg_connect(source, "sent", board, "sent")
    graph.msg_connect(radio, "frames", board, "received")

    print(
        f"\nOver the air, simulated: {AIR_USERS} separate terminals at Eb/N0 = {AIR_EBN0_DB} dB, "
        "each with its own delay,\nmultipath and carrier. The receiver is off frequency, and has a "
        "strong tone, an IQ image, DC and\nsteps in its gain.",
        flush=True,
    )
    with scored_if_interrupted(board):
        run_flowgraph(graph)
    print_score(board)
    counts = ", ".join(f"{name} {count}" for name, count in radio.counts().items() if count)
    print(f"the receiver's counts: {counts}")
