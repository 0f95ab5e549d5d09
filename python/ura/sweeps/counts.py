# SPDX-License-Identifier: GPL-3.0-or-later
"""What a batch of trials gives: its counts, and the decoder's CPU time."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple


class outcome(NamedTuple):
    """The messages of one trial: a frame, or a stretch of stream."""

    sent: int
    missed: int
    false: int


class tally(NamedTuple):
    """Sums over frames. A stretch of stream counts as a frame."""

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


def tally_of(outcomes: Iterable[outcome], load_varies: bool) -> tally:
    total = tally()
    for sent, missed, false in outcomes:
        errors = (missed, missed**2, int(missed > 0), false, int(false > 0))
        loads = (sent, sent**2, sent * missed) if load_varies else (0, 0, 0)
        total = total.plus(tally(1, *errors, *loads))
    return total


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
        self.whole_process = whole_process

    @contextlib.contextmanager
    def running(self, clock: Callable[[], float]) -> Iterator[None]:
        clock = time.process_time if self.whole_process else clock
        start = clock()
        yield
        self.seconds += clock() - start
