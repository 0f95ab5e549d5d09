# SPDX-License-Identifier: GPL-3.0-or-later
"""A source of the messages of a message_feed, which keeps the buffers after it nearly empty."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._native import _message_bits, code
from ..flowgraphs.python_block import kept_alive
from .message_feed import message_feed

# Seconds between looks at whether the next frame is due.
NAP = 0.01
# Seconds of frames that are made ahead of the air transmitter: enough to bridge a few naps.
RESERVE = 0.04
# Idle periods for a pipe are made this much faster than real time, which is more than any radio's
# clock is off. A radio that reads the pipe then sets the pace, and never runs dry.
CLOCK_MARGIN = 1e-3
# Seconds of idle periods that are made up for after a pause, and so a pipe's first reserve.
LONGEST_LAG = 0.25
# More of the shortest periods than fit the buffer between the air transmitter and its sink.
MOST_BUFFERED = 256

WAKE = pmt.intern("wake")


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


class feed_source(kept_alive, gr.sync_block):
    """Gives the bits and tags of a message_source, with each line of the feed in one frame.

    GNU Radio's buffers up to the air transmitter would hold seconds of frames, and a new line
    would wait behind them all. So a frame is made only when few are on their way there.

    Args:
        period: in seconds.
        frames_sent: gives the number of frames that the air transmitter has taken.

    Attributes:
        frames: those made so far.
        is_finished: it has made its last frame.
        error: what stopped the reading, if anything did.
    """

    def __init__(
        self,
        feed: message_feed,
        waveform: code,
        period: float,
        frames_sent: Callable[[], int],
        idle: idling,
    ) -> None:
        gr.sync_block.__init__(self, "feed_source", None, [np.uint8])
        self.frames, self.is_finished = 0, False
        self.error: OSError | None = None
        self._feed, self._code, self._period = feed, waveform, period
        self._frames_sent, self._idle = frames_sent, idle
        self._most_ahead = 1 + math.ceil(RESERVE / period)
        self._lead_in = math.ceil(idle.before / period)
        self._tail = math.ceil((idle.after or 0) / period)
        self._idle_due = -math.inf
        self._rest: NDArray[np.uint8] = np.zeros(0, np.uint8)
        self._lines = 0
        # The number of lines in each of the latest frames.
        self._loads: deque[int] = deque(maxlen=self._most_ahead + MOST_BUFFERED)
        self.message_port_register_in(WAKE)
        self.set_msg_handler(WAKE, self._on_wake)

    def frames_waiting(self) -> int:
        return self.frames - self._frames_sent()

    def lines_in(self, frames: int) -> int:
        """The lines in its first so many frames, which are those that left a stopped flowgraph."""
        return self._lines - sum(list(reversed(self._loads))[: self.frames - frames])

    def work(self, _: Any, outputs: Any) -> int:
        if not self._rest.size:
            try:
                payloads = self._next_frame()
            except OSError as error:
                self.error, payloads = error, None
                self._feed.close_within(0)
            if payloads is None:
                if self.is_finished and self._idle.after is not None:
                    return -1
                # Otherwise the scheduler rests a source that gave nothing for a quarter second.
                self._post(WAKE, pmt.PMT_T)
                return 0
            self._begin_frame(payloads)
        count = min(len(outputs[0]), len(self._rest))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count

    def _on_wake(self, _message: Any) -> None:
        """The message's arrival is all that is needed."""

    def _next_frame(self) -> list[bytes] | None:
        """Its payloads, or None after a nap if no frame is due."""
        if self.is_finished or self.frames_waiting() >= self._most_ahead:
            self._nap()
            return None
        if self.frames < self._lead_in:
            return []
        if self._feed.is_over():
            self._tail -= 1
            self.is_finished = self._tail < 0
            return None if self.is_finished else []
        self._feed.read()
        if payloads := self._feed.deal():
            return payloads
        if self._idle.between and (not self._idle.by_clock or time.monotonic() >= self._idle_due):
            return []
        self._nap()
        return None

    def _nap(self) -> None:
        """A line that arrives meanwhile ends it."""
        if self._feed.is_over():
            time.sleep(NAP)
        else:
            self._feed.read(NAP)

    def _begin_frame(self, payloads: list[bytes]) -> None:
        start = self.nitems_written(0)
        self.add_item_tag(0, start, pmt.intern("frame"), pmt.from_uint64(self.frames))
        self.add_item_tag(0, start, pmt.intern("users"), pmt.from_long(len(payloads)))
        # An empty frame has one placeholder.
        bits = [_message_bits(self._code, each) for each in payloads]
        self._rest = np.array(bits or [[0] * self._code.message_bits], np.uint8).ravel()
        self.frames += 1
        self._lines += len(payloads)
        self._loads.append(len(payloads))
        now, due = time.monotonic(), self._idle_due + self._period * (1 - CLOCK_MARGIN)
        self._idle_due = min(max(due, now - LONGEST_LAG), now + self._period)
