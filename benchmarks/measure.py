# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing and reporting."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from gnuradio import ura

#: The targets that show() has found missed in this run.
MISSED: list[str] = []


def best_times(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each job's shortest time. They take turns, so that a busy spell slows all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def two_core_ceiling(job: Callable[[], object]) -> float:
    """The gain from running a job that releases the GIL twice at once, with nothing shared."""
    with ThreadPoolExecutor(2) as pool:
        alone, together = best_times(job, lambda: wait([pool.submit(job), pool.submit(job)]))
    return 2 * alone / together


def peak_megabytes() -> float:
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def show(
    label: str, value: float, unit: str = "", least: float | None = None, most: float | None = None
) -> None:
    verdict = ""
    if least is not None or most is not None:
        holds = value >= least if least is not None else value <= most
        target = f"at least {least:g}" if least is not None else f"at most {most:g}"
        verdict = f"{target}: {'holds' if holds else 'MISSED'}"
        if not holds:
            MISSED.append(f"{label.strip()}: {value:.3g}, not {target}")
    print(f"  {label:<58}{value:9.3g} {unit:<7}{verdict}".rstrip(), flush=True)


def traffic(
    code: ura.code, users: int, ebn0_db: float, frames: int, **channel: Any
) -> tuple[Any, Any]:
    """The sent messages and the received samples of some frames."""
    medium = ura.channel(code, **channel)
    sent = [code.random_messages(users, 0, frame) for frame in range(frames)]
    return sent, np.array([medium.transmit(bits, ebn0_db, i) for i, bits in enumerate(sent)])


def pupe(sent: Sequence[Any], found: Sequence[ura.detections]) -> float:
    missed = sum(
        len(set(map(bytes, bits)) - {bytes(each.bits) for each in result})
        for bits, result in zip(sent, found, strict=True)
    )
    return missed / sum(map(len, sent))
