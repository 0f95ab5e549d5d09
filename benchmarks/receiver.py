# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver on one core: default preset, 50 faded and delayed users at 25 dB"""

import os
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, ura

from .measure import best_times, show, traffic

FRAMES = 60
SAMPLE_RATE = 1e6


def on_air(code: ura.code, frames: Any) -> Any:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(frames.ravel()), ura.air_transmitter(code), sink)
    graph.run()
    samples = np.array(sink.data(), np.complex64)
    return samples * np.exp(2j * np.pi * 0.003 * np.arange(len(samples)))


def run() -> None:
    code = ura.preset()
    sent, frames = traffic(code, 50, 25, FRAMES, fading="rayleigh", random_phase=True, max_delay=16)
    samples = on_air(code, frames)
    source = blocks.vector_source_c(samples)
    stores = []

    def receive() -> None:
        source.rewind()
        graph, receiver = gr.top_block(), ura.receiver(code)
        stores.append(blocks.message_debug())
        graph.connect(source, receiver)
        graph.msg_connect(receiver, "pdus", stores[-1], "store")
        graph.run()

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    (seconds,) = best_times(receive, rounds=3)
    os.sched_setaffinity(0, cores)

    found = {
        bytes(pmt.u8vector_elements(pmt.cdr(stores[-1].get_message(i))))
        for i in range(stores[-1].num_messages())
    }
    payloads = set(map(bytes, np.packbits(np.concatenate(sent), axis=1)))
    show("PUPE", len(payloads - found) / len(payloads), most=0.05)
    show("speed over real time at 1 MS/s", len(samples) / SAMPLE_RATE / seconds, "times", least=2)
