# SPDX-License-Identifier: GPL-3.0-or-later
"""PRM, the defaults, 100 faded users at 13 dB, effort high, one core"""

import multiprocessing
from typing import Any

import numpy as np
from gnuradio import ura

from .measure import best_times, peak_megabytes, pupe, show, traffic

FRAMES = 4
SLOTS_TIMED = 8


def matrix_pursuit(code: ura.prm_code, frame: Any) -> Any:
    """OMP in a few slots, told the mean load. It has as many words as may stand in one slot.

    It neither builds each slot's own matrix, nor decodes the outer code, nor searches twice.
    """
    parameters = code.parameters
    count = 2 ** (
        parameters["prefix_bits"] + parameters["symbol_bits"] + parameters["r"] - parameters["p"]
    )
    book = ura.prm_codebook(parameters["m"], parameters["ranks"])
    matrix = book.encode(book.random_messages(count)).conj()

    def pursue() -> None:
        for y in frame.reshape(code.slot_count, -1)[:SLOTS_TIMED]:
            picks, residual = [], y
            for _ in range(13):
                picks.append(np.argmax(abs(matrix @ residual)))
                words = matrix[picks].conj().T
                residual = y - words @ np.linalg.lstsq(words, y, rcond=None)[0]

    return pursue


def memory_while_decoding(frames: Any) -> float:
    ura.prm_code().decode_batch(frames, effort="high")
    return peak_megabytes()


def run() -> None:
    code = ura.prm_code()
    sent, frames = traffic(code, 100, 13, FRAMES, fading="rayleigh_per_slot")
    ours, product = best_times(
        lambda: code.decode_batch(frames, effort="high"), matrix_pursuit(code, frames[0]), rounds=3
    )
    show("PUPE", pupe(sent, code.decode_batch(frames, effort="high")), most=0.1)
    show("a frame", ours / FRAMES, "s", most=0.3)
    show(
        "the whole decoder over one pass of OMP by BLAS, no outer code",
        product * code.slot_count / SLOTS_TIMED / (ours / FRAMES),
        "times",
        least=10,
    )
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        show(
            "peak memory of the whole process",
            pool.apply(memory_while_decoding, [frames]),
            "MB",
            most=300,
        )
