# SPDX-License-Identifier: GPL-3.0-or-later
"""A long live run: 20 users between virtual B210s with rough front ends, at 1 MS/s"""

import os
from statistics import median

from gnuradio import ura

from .measure import show
from .stations import fresh_bench

SECONDS = float(os.environ.get("URA_RADIO_SECONDS", 600))
USERS = 20
# At this gain the signal is about 24 dB under full scale, and 4 dB under the tone.
TX_GAIN_DB = 33
SENDER = "ppm=2,profile=epa,linewidth=5,tx_image_db=-35"
RECEIVER = (
    "ppm=-1,linewidth=5,rx_image_db=-30,dc_db=-25,tones=123456:-20,"
    "gain_step_db=3,gain_step_interval=0.7,adc_bits=12"
)
MEMORY_READINGS = 100


def run() -> None:
    with fresh_bench(USERS) as bench:
        options = ("--messages", bench.messages, "--frames", 0, "--tx-gain", TX_GAIN_DB)
        sender = bench.start("transmit", SENDER, *options)
        receiver = bench.start("receive", RECEIVER)
        memory = []
        for _ in range(MEMORY_READINGS):
            if receiver.has_ended(SECONDS / MEMORY_READINGS) or sender.has_ended(0):
                raise OSError(sender.report() + receiver.report())
            memory.append((receiver.megabytes(), sender.megabytes()))
        receiver.stop()
        sender.stop()
        frames = receiver.messages_by_frame(bench.sent)
        dropped = receiver.count("frames dropped") + receiver.count("overflows")
        hurried, underflows = receiver.count("frames at a lower effort"), sender.count("underflows")
    span = max(frames, default=0) - min(frames, default=0) + 1
    periods = SECONDS * 1e6 / ura.air_format(ura.preset()).period
    show(f"heard, of the periods in {SECONDS:g} s", 100 * len(frames) / periods, "%", least=95)
    show("frames dropped by the decoder, and overflows", dropped, most=0)
    show(f"frames with no message, of {span}", span - len(frames), most=0)
    show("frames at a lower effort", hurried)
    show("underflows of the sender", underflows)
    show("PUPE", 1 - frames.total() / span / USERS)
    # The first readings are left out, since buffers take memory only as they first fill.
    fifth = MEMORY_READINGS // 5
    for name, readings in zip(("receiver", "sender"), zip(*memory, strict=True), strict=True):
        early, late = median(readings[fifth : 2 * fifth]), median(readings[-fifth:])
        show(
            f"the {name}'s memory at the end, over its {early:.0f} MB early on",
            late / early,
            "times",
            most=1.02,
        )
