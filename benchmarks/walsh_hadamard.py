# SPDX-License-Identifier: GPL-3.0-or-later
"""Walsh-Hadamard transforms: our speed over FFHT's (fht-cpu), per transform"""

from collections.abc import Callable

import fht_cpu
import numpy as np
from numpy.typing import NDArray

from .kernels import kernel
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
    data = aligned_zeros(FLOATS)

    def theirs(rows: NDArray[np.float32]) -> None:
        fht_cpu.fht(rows, num_threads=1)

    for length in (64, 128, 256, 512, 1024):
        rows = data.reshape(-1, length)
        # The calls that do next to nothing measure Python's share, which is taken off.
        single, batched, our_call, their_time, their_call = best_times(
            repeated(kernel("transform", data, length, 1, len(rows))),
            repeated(kernel("transform", data, length, BATCH, len(rows) // BATCH)),
            repeated(kernel("transform", data, length, BATCH, 0)),
            repeated(theirs, rows),
            repeated(theirs, data[:2].reshape(1, 2)),
            rounds=15,
        )
        single, batched = (
            (their_time - their_call) / (each - our_call) for each in (single, batched)
        )
        show(f"{length} points, one vector at a time on both sides", single, "times")
        show(
            f"  ours on {BATCH} interleaved vectors, which FFHT cannot take",
            batched,
            "times",
            least=1,
        )
