# SPDX-License-Identifier: GPL-3.0-or-later
"""A minute of each set-up between virtual B210s, at a coerced rate and with default options"""

import os

from gnuradio import ura

from .measure import show
from .stations import fresh_bench

SECONDS = float(os.environ.get("URA_RADIO_SECONDS", 60))
# The radios make 1 MS/s of it.
ASKED_RATE = 1.00001e6


def measure(setup: str, users: int) -> None:
    periods = round(SECONDS * ASKED_RATE / ura.air_format(ura.preset()).period)
    options = ("--setup", setup, "--rate", ASKED_RATE)
    with fresh_bench(users) as bench:
        receiver = bench.start("receive", "ppm=-1", *options)
        sender = bench.start(
            "transmit",
            "ppm=1.5,delay=2",
            *options,
            "--messages",
            bench.messages,
            "--frames",
            periods,
        )
        if not sender.has_ended(2 * SECONDS + 10):
            sender.stop()
        # The last periods are still in the air.
        receiver.has_ended(1)
        receiver.stop()
        frames = receiver.messages_by_frame(bench.sent)
        # Skipped periods draw a terminal's bursts out over more periods than it sends.
        span = max(periods, max(frames, default=0) - min(frames, default=0) + 1)
        delivered = sum(count == users for count in frames.values())
        troubles = ("periods skipped", "late bursts", "underflows")
        shown = sum(sender.count(each) for each in troubles) + receiver.count("frames dropped")
    show(f"{setup}: delivered, of {span} periods", 100 * delivered / span, "%", least=95)
    show(f"{setup}: lost, and not in a command's counts", max(0, span - delivered - shown), most=0)


def run() -> None:
    measure("population", 20)
    measure("access-point", 1)
    measure("shared-clock", 1)
