# SPDX-License-Identifier: GPL-3.0-or-later
"""What `transmit` sends: one list in every frame, or with --follow each line once."""

import argparse
from collections.abc import Callable
from typing import Protocol

from gnuradio import gr

from .. import _blocks, _native as ura
from ..link.feed_source import feed_source, idling
from ..link.message_feed import light_load, message_feed
from ..link.message_list import read_messages
from .common import say

# Seconds that a line may wait before lines share frames, and so lose their order. A few lines
# that are written together keep it, and a long paste still arrives in about a second.
ORDER_PATIENCE = 0.25
# Seconds after a signal in which lines that were already written may still leave.
LAST_CALL = 0.5


class traffic(Protocol):
    #: Ends the source in order after a signal. With None the flowgraph is simply stopped.
    wind_down: Callable[[], None] | None

    def source(self, period: float, frames_sent: Callable[[], int], idle: idling) -> gr.basic_block:
        """The block that gives the messages' bits. The arguments are those of feed_source."""

    def is_waiting(self) -> bool:
        """Whether a frame waits to be sent."""

    def is_sent(self, frames: int) -> bool:
        """Whether nothing is left once this many frames have been sent."""

    def summary(self, frames: int) -> str:
        """What was sent in this many frames."""

    def error(self) -> OSError | None:
        """What cut the messages short, if anything did."""


class repeated_list:
    """The traffic without --follow."""

    wind_down: Callable[[], None] | None = None

    def __init__(self, arguments: argparse.Namespace, code: ura.code) -> None:
        self._code, self._frames = code, arguments.frames
        self._messages = read_messages(arguments.messages, code, arguments.text)
        if repeats := len(self._messages) - len(set(self._messages)):
            say(f"{repeats} lines repeat others; a receiver gives each message once")

    def source(self, period: float, frames_sent: Callable[[], int], idle: idling) -> gr.basic_block:
        frames = 0 if idle.after is None else self._frames
        return _blocks.message_source(self._code, frames=frames, payloads=self._messages)

    def is_waiting(self) -> bool:
        return True

    def is_sent(self, frames: int) -> bool:
        return bool(0 < self._frames <= frames)

    def summary(self, frames: int) -> str:
        return f"sent {len(self._messages)} messages in each of {frames} frames"

    def error(self) -> OSError | None:
        return None


class followed_list:
    """The traffic of --follow.

    Args:
        is_live: someone may wait for each line, which is not so of a recording.
    """

    def __init__(self, arguments: argparse.Namespace, code: ura.code, is_live: bool) -> None:
        users = arguments.users or (light_load(code) if is_live else 1)
        patience = ORDER_PATIENCE if is_live else 0
        feed = message_feed(arguments.messages, code, arguments.text, say, users, patience)
        self._code, self._feed = code, feed
        self.wind_down: Callable[[], None] | None = lambda: feed.close_within(LAST_CALL)

    def source(self, period: float, frames_sent: Callable[[], int], idle: idling) -> gr.basic_block:
        self._source = feed_source(self._feed, self._code, period, frames_sent, idle)
        return self._source

    def is_waiting(self) -> bool:
        return self._source.frames_waiting() > 0

    def is_sent(self, frames: int) -> bool:
        return self._source.is_finished and self._source.frames == frames

    def summary(self, frames: int) -> str:
        sent = self._source.lines_in(frames)
        unsent = self._feed.accepted - sent + self._feed.lines.has_partial_line()
        return (
            f"{self._feed.refused} lines refused, "
            + (f"{unsent} lines left unsent, " if unsent else "")
            + f"{sent} lines sent in {frames} frames"
        )

    def error(self) -> OSError | None:
        return self._source.error
