# SPDX-License-Identifier: GPL-3.0-or-later
"""When the frames of --follow are due, on a clock that the test moves."""

import pytest
from air_helpers import CODE
from gnuradio.ura.link import message_feed, pacing
from gnuradio.ura.link.pacing import frame_pacer, idling
from gnuradio.ura.link.payloads import to_text

PERIOD = 0.125


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in ("pacing", "message_feed", "followed_lines"):
        monkeypatch.setattr(f"gnuradio.ura.link.{module}.time", clock)
    return clock


@pytest.fixture
def feed(clock, tmp_path):
    (tmp_path / "m").write_text("a\nb\n")
    return message_feed.message_feed(tmp_path / "m", CODE, True, pytest.fail)


def test_lines_that_were_written_before_a_signal_leave_between_idle_frames(feed):
    idle = idling(before=2 * PERIOD, between=True, after=3 * PERIOD)
    pacer, texts = frame_pacer(feed, PERIOD, lambda: pacer.frames, idle), []
    feed.close_within(0.5)
    while not pacer.has_ended():
        if (payloads := pacer.next_frame()) is not None:
            texts.append("".join(map(to_text, payloads)) or "-")
    # One idle frame leaves while it learns that no more lines wait.
    assert "".join(texts) == "--ab----"
    assert [pacer.lines_in(frames) for frames in (2, 3, 8)] == [0, 1, 2]


def test_few_frames_are_made_ahead_of_a_transmitter_that_waits(feed):
    pacer = frame_pacer(feed, PERIOD, lambda: 0, idling(between=True))
    assert [pacer.next_frame() is not None for _ in range(4)] == [True, True, False, False]


def test_idle_frames_for_a_pipe_keep_just_ahead_of_the_clock(feed, clock):
    pacer = frame_pacer(feed, PERIOD, lambda: pacer.frames, idling(between=True, by_clock=True))
    while clock.now < 250:
        pacer.next_frame()
    # The two lines leave at once, and add to the reserve.
    reserve = pacing.LONGEST_LAG + 250 * pacing.CLOCK_MARGIN + 2 * PERIOD
    assert pacer.frames * PERIOD - clock.now == pytest.approx(reserve, abs=PERIOD)
