# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory of a stream_decoder over ten minutes of signal, against its first minute"""

import multiprocessing
from typing import Any

import numpy as np
from gnuradio import ura

from .measure import peak_megabytes, show

PRACH_RATE = 1.92e6
USERS = 5


def scene(name: str) -> tuple[ura.stream_decoder, Any, int]:
    """A decoder, a stretch of signal that can be repeated, and the messages in it."""
    if name == "prach":
        cell, generator = ura.prach_cell(0, 119), np.random.default_rng(0)
        y = 0.3 * generator.normal(size=2 * 192_000).astype("f4").view("c8")
        preamble = ura.prach_preamble(*cell.sequence(20), sample_rate=PRACH_RATE)
        y[1920:][: len(preamble)] += preamble
        return ura.stream_decoder(cell, PRACH_RATE, frequency_offset=0), y, 1
    code = ura.preset(name)
    medium = ura.air_channel(code, fading="awgn")
    y = np.concatenate(
        [medium.transmit(code.random_messages(USERS, 0, i), 20, i) for i in range(4)]
    )
    return ura.stream_decoder(code, effort="fast"), y, 4 * USERS


def peaks(name: str) -> tuple[float, float, float]:
    """The peak memory after one minute and after ten, and the share of messages that was found."""
    decoder, y, messages = scene(name)
    a_minute = round(60 * decoder.sample_rate / len(y))
    found = sum(len(decoder.push(y)) for _ in range(a_minute))
    early = peak_megabytes()
    found += sum(len(decoder.push(y)) for _ in range(9 * a_minute)) + len(decoder.finish())
    return early, peak_megabytes(), found / (10 * a_minute * messages)


def run() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in ("default", "sparse", "prach"):
            early, late, share = pool.apply(peaks, (name,))
            show(f"{name}: the whole process after ten minutes", late, "MB")
            show(f"{name}: against the first minute", late / early, "times", most=1.02)
            show(f"{name}: messages found, of those sent", share, least=0.99)
