# SPDX-License-Identifier: GPL-3.0-or-later
"""The sparse polar scheme on one core"""

import os
import time

import numpy as np
from gnuradio import blocks, gr, ura

from .measure import best_times, peak_megabytes, pupe, show, traffic

FRAMES = 20
SAMPLE_RATE = 1e6
# The dearest point of each study: its users, Eb/N0, frame, channel and antennas.
DEAREST = [
    (400, 4.4, 15000, "gaussian", 1),
    (300, -5.8, 30000, "rayleigh", 8),
    (1000, -8.5, 3200, "rayleigh", 50),
]


def whole_receiver() -> None:
    code = ura.preset("sparse")
    air = ura.air_channel(code, profile="veh-a", max_delay_us=12, max_carrier_offset=50)
    samples = np.hstack(
        [air.transmit(code.random_messages(100, 0, i), 20, i) for i in range(FRAMES)]
    )
    source, found = blocks.vector_source_c(samples), []

    def receive() -> None:
        source.rewind()
        graph, receiver = gr.top_block(), ura.receiver(code)
        graph.connect(source, receiver)
        graph.run()
        found.append(receiver.counts()["messages"])

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    (seconds,) = best_times(receive, rounds=3)
    os.sched_setaffinity(0, cores)
    speed = len(samples) / SAMPLE_RATE / seconds
    show("the preset, 100 users at 20 dB: over real time at 1 MS/s", speed, "times", least=1)
    show("  PUPE", 1 - found[0] / 100 / FRAMES, most=0.03)


def run() -> None:
    whole_receiver()
    for users, level, length, channel, antennas in DEAREST:
        code = ura.design(100, length, users, channel, antennas)
        fading = "awgn" if channel == "gaussian" else channel
        sent, frames = traffic(code, users, level, 2, fading=fading, antennas=antennas)
        start = time.perf_counter()
        found = code.decode_batch(frames, effort="high")
        seconds = (time.perf_counter() - start) / len(frames)
        show(f"{channel}, {users} users, {antennas} antennas, high: a frame", seconds, "s", most=10)
        show("  PUPE", pupe(sent, found))
    show("the peak memory of this process so far", peak_megabytes(), "MB", most=500)
