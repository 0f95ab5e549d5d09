# SPDX-License-Identifier: GPL-3.0-or-later
"""What a batch of trials gives: its counts, and the decoder's CPU time."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple


class tally(NamedTuple):
    """Sums over frames."""

    frames: int = 0
    missed: int = 0
    #: Of each frame's misses, which tells how they cluster.
    missed_squares: int = 0
    missed_frames: int = 0
    false_outputs: int = 0
    false_frames: int = 0
    #: Only where the number of users varies: of that number, its square, and its product with the
    #: misses.
    sent: int = 0
    sent_squares: int = 0
    sent_missed: int = 0

    def plus(self, other: "tally") -> "tally":
        return tally(*(a + b for a, b in zip(self, other, strict=True)))


class batch(NamedTuple):
    """The time stands beside the counts, since they repeat from run to run and it does not."""

    counts: tally
    cpu_seconds: float


class cpu_meter:
    """Adds up the CPU time of a decoder's calls.

    With `whole_process` it reads the process's clock in place of the one that it is given. That
    also sees threads which the decoder starts, but is right only if nothing else runs there.
    """

    def __init__(self, whole_process: bool) -> None:
        self.seconds = 0.0
        self._whole_process = whole_process

    @contextlib.contextmanager
    def running(self, clock: Callable[[], float]) -> Iterator[None]:
        clock = time.process_time if self._whole_process else clock
        start = clock()
        yield
        self.seconds += clock() - start
