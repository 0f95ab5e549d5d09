# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory of a running frame decoder, m=8, p=6, 100 users, two threads"""

import multiprocessing

from gnuradio import blocks, gr, ura

from .measure import peak_megabytes, show, traffic


def peak_over(frames: int, decode: bool) -> float:
    code = ura.chirrup_code()
    source = blocks.vector_source_c(traffic(code, 100, 8, 8)[1].ravel(), repeat=True)
    sink = ura.frame_decoder(code, "fast", threads=2) if decode else blocks.null_sink(8)
    graph = gr.top_block()
    graph.connect(source, blocks.head(8, frames * code.frame_length), sink)
    graph.run()
    return peak_megabytes()


def run() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        idle, short, long = pool.starmap(peak_over, [(300, False), (300, True), (3000, True)], 1)
    show("added by the decoder", short - idle, "MB", most=100)
    show("peak over 3000 frames, against 300", long / short, "times", most=1.02)
