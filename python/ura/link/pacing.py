# SPDX-License-Identifier: GPL-3.0-or-later
"""When each frame of a message_feed is due, for a radio, a pipe or a recording."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from .message_feed import message_feed

# Seconds between looks at whether the next frame is due.
NAP = 0.01
# Seconds of frames that are made ahead of those that were sent: enough to bridge a few naps.
RESERVE = 0.04
# Idle periods for a pipe are made this much faster than real time, which is more than any radio's
# clock is off. A radio that reads the pipe then sets the pace, and never runs dry.
CLOCK_MARGIN = 1e-3
# Seconds of idle periods that are made up for after a pause, and so a pipe's first reserve.
LONGEST_LAG = 0.25
# More of the shortest periods than fit the buffer between the air transmitter and its sink.
MOST_BUFFERED = 256


class idling(NamedTuple):
    """When periods without a message are sent, so that a radio streams and a receiver is locked.

    Attributes:
        before: seconds of them before the first message.
        between: whether they fill the time between messages.
        by_clock: those are paced by the computer's clock, as nothing else may hold them back.
        after: seconds of them after the last message. With None the stream stays open instead.
    """

    before: float = 0
    between: bool = False
    by_clock: bool = False
    after: float | None = 0


class frame_pacer:
    """Gives each line of the feed in one frame, and idle frames around the lines.

    GNU Radio's buffers up to the air transmitter would hold seconds of frames, and a new line
    would wait behind them all. So a frame is made only when few are on their way.

    Args:
        period: in seconds.
        frames_sent: gives the number of frames that the air transmitter or the output has taken.

    Attributes:
        frames: those made so far.
        is_finished: it has made its last frame.
        error: what stopped the reading, if anything did.
    """

    def __init__(
        self, feed: message_feed, period: float, frames_sent: Callable[[], int], idle: idling
    ) -> None:
        self.frames, self.is_finished = 0, False
        self.error: OSError | None = None
        self._feed, self._period = feed, period
        self._frames_sent, self._idle = frames_sent, idle
        self._most_ahead = 1 + math.ceil(RESERVE / period)
        self._lead_in = math.ceil(idle.before / period)
        self._tail = math.ceil((idle.after or 0) / period)
        self._idle_due = -math.inf
        self._lines = 0
        # The number of lines in each of the latest frames.
        self._loads: deque[int] = deque(maxlen=self._most_ahead + MOST_BUFFERED)

    def frames_waiting(self) -> int:
        return self.frames - self._frames_sent()

    def lines_in(self, frames: int) -> int:
        """The lines in its first so many frames, which are those that left before a stop."""
        return self._lines - sum(list(reversed(self._loads))[: self.frames - frames])

    def has_ended(self) -> bool:
        """Whether it has made its last frame, and the stream is not to stay open."""
        return self.is_finished and self._idle.after is not None

    def next_frame(self) -> list[bytes] | None:
        """The next frame's payloads, or None after a nap if no frame is due."""
        if (payloads := self._due_frame()) is None:
            self.nap()
            return None
        self.frames += 1
        self._lines += len(payloads)
        self._loads.append(len(payloads))
        now, due = time.monotonic(), self._idle_due + self._period * (1 - CLOCK_MARGIN)
        self._idle_due = min(max(due, now - LONGEST_LAG), now + self._period)
        return payloads

    def nap(self) -> None:
        """Waits a moment, and takes in a line that arrives meanwhile. Such a line ends the wait."""
        if self._feed.is_over():
            time.sleep(NAP)
        else:
            self._read(NAP)

    def _due_frame(self) -> list[bytes] | None:
        if self.is_finished or self.frames_waiting() >= self._most_ahead:
            return None
        if self.frames < self._lead_in:
            return []
        if self._feed.is_over():
            self._tail -= 1
            self.is_finished = self._tail < 0
            return None if self.is_finished else []
        self._read(0)
        if payloads := self._feed.deal():
            return payloads
        if self._idle.between and (not self._idle.by_clock or time.monotonic() >= self._idle_due):
            return []
        return None

    def _read(self, seconds: float) -> None:
        try:
            self._feed.read(seconds)
        except OSError as error:
            self.error = error
            self._feed.close_within(0)
