# SPDX-License-Identifier: GPL-3.0-or-later
"""Walsh-Hadamard transforms: our speed over FFHT's (fht-cpu), per transform"""

import ctypes
from collections.abc import Callable
from pathlib import Path

import fht_cpu
import numpy as np
from numpy.typing import NDArray

from .measure import best_times, show

# Both sides sweep the same bytes, few enough for the second-level cache, in one call.
FLOATS = 1 << 16
CALLS = 200
BATCH = 16


def aligned_zeros(count: int) -> NDArray[np.float32]:
    data = np.zeros(count + 16, np.float32)
    return data[-data.ctypes.data % 64 // 4 :][:count]


def repeated(call: Callable[..., object], *arguments: object) -> Callable[[], object]:
    return lambda: [call(*arguments) for _ in range(CALLS)]


def run() -> None:
    ours = ctypes.CDLL(
        str(Path(__file__).parents[1] / "build/benchmarks/libura-bench.so")
    ).transform
    data = aligned_zeros(FLOATS)
    address = ctypes.c_void_p(data.ctypes.data)

    def theirs(rows: NDArray[np.float32]) -> None:
        fht_cpu.fht(rows, num_threads=1)

    for length in (64, 128, 256, 512, 1024):
        rows = data.reshape(-1, length)
        # The calls that do next to nothing measure Python's share, which is taken off.
        our_time, our_call, their_time, their_call = best_times(
            repeated(ours, address, length, BATCH, len(rows) // BATCH),
            repeated(ours, address, length, BATCH, 0),
            repeated(theirs, rows),
            repeated(theirs, data[:2].reshape(1, 2)),
            rounds=15,
        )
        show(
            f"{length} points", (their_time - their_call) / (our_time - our_call), "times", least=1
        )
