# SPDX-License-Identifier: GPL-3.0-or-later
"""Polar list decoders: ours and GNU Radio's, on the same 96 bits in 512, with no CRC, at 1 dB"""

import numpy as np

from .kernels import kernel
from .measure import best_times, show

LENGTH, DATA_BITS, WORDS, EBN0_DB = 512, 96, 300, 1.0
# GNU Radio's decoder multiplies its soft bits by this, which is -2 ln 3.
GNURADIO_FACTOR = -2.19722458


def run() -> None:
    random = np.random.default_rng(0)
    data = random.integers(2, size=(WORDS, DATA_BITS), dtype=np.uint8)
    coded = np.zeros((WORDS, LENGTH), np.uint8)
    kernel("polar_encode", data, LENGTH, DATA_BITS, WORDS, coded)()
    variance = LENGTH / DATA_BITS / 2 / 10 ** (EBN0_DB / 10)
    ratios = (2 / variance * random.normal(1 - 2.0 * coded, variance**0.5)).astype("f4")
    # GNU Radio's code is ours with the bits of each index reversed.
    reversal = np.arange(LENGTH).reshape([2] * 9).T.ravel()
    soft_bits = np.ascontiguousarray(ratios[:, reversal] / np.float32(GNURADIO_FACTOR))

    for size in (16, 32):
        ours, theirs = np.zeros_like(data), np.zeros_like(data)
        our_time, their_time = best_times(
            kernel("our_polar", ratios, LENGTH, DATA_BITS, size, WORDS, ours),
            kernel("gnuradio_polar", soft_bits, LENGTH, DATA_BITS, size, WORDS, theirs),
            rounds=2,
        )
        show(f"a list of {size}: speed over GNU Radio's", their_time / our_time, "times", least=10)
        show("  a word", 1e6 * our_time / WORDS, "us")
        our_errors, their_errors = (np.any(each != data, axis=1).sum() for each in (ours, theirs))
        show(f"  wrong words of {WORDS}, against {their_errors}", our_errors)
