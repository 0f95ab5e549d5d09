# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a message list while it is being written, and dealing its lines out to frames."""

import os

import numpy as np
import pytest
from air_helpers import CODE, on_air
from gnuradio import ura
from gnuradio.ura.link.followed_lines import CHUNK_BYTES, LONGEST_LINE, line_splitter
from gnuradio.ura.link.message_feed import light_load, message_feed
from gnuradio.ura.link.payloads import to_text
from helpers import pdus_from
from hypothesis import given, settings, strategies as st


class Feed:
    def __init__(self, path, text=True, **options):
        self.said = []
        self.feed = message_feed(path, CODE, text, self.said.append, **options)

    def frames(self):
        """The texts in each frame that can be dealt by now."""
        frames = []
        for _ in range(100):
            self.feed.read()
            frames.append([to_text(each) for each in self.feed.deal()])
        return [each for each in frames if each]

    def texts(self):
        return [text for frame in self.frames() for text in frame]


def append(path, data):
    with open(path, "ab") as file:
        file.write(data)


@settings(derandomize=True, database=None, deadline=None)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 9),
)
def test_bytes_may_be_cut_anywhere(encoding, line_end, size):
    lines = ["a", "温度", "", "x\x0cy\u2028", "🙂"]
    data, splitter = line_end.join(lines).encode(encoding), line_splitter(guess_encoding=False)
    got = [line for at in range(0, len(data), size) for line in splitter.push(data[at : at + size])]
    assert (got, splitter.finish()) == (lines[:-1], lines[-1:])


def test_a_line_waits_for_its_end_in_a_growing_file(tmp_path):
    (path := tmp_path / "m").write_bytes(b"one\ntw")
    feed = Feed(path)
    assert feed.texts() == ["one"]
    append(path, b"o\ntwo\n")
    assert feed.frames() == [["two"], ["two"]]
    assert (feed.said, feed.feed.is_over()) == ([], False)


def test_a_file_is_followed_by_its_name(tmp_path):
    (path := tmp_path / "m").write_text("one\n")
    feed = Feed(path)
    assert feed.texts() == ["one"]
    (tmp_path / "saved").write_text("one\nedited\n")
    os.replace(tmp_path / "saved", path)
    assert (feed.texts(), feed.said) == (["edited"], [])
    path.rename(tmp_path / "rotated")
    assert feed.texts() == []
    append(tmp_path / "rotated", b"last\n")
    path.write_text("new\n")
    assert feed.texts() == ["last", "new"]
    path.write_text("old\n")
    assert feed.texts() == ["old"]
    assert ["read from its start" in each for each in feed.said] == [True, True]


def test_a_named_pipe_outlasts_its_writers_and_a_shells_pipe_does_not(tmp_path):
    os.mkfifo(path := tmp_path / "fifo")
    feed = Feed(path)
    for text in ("one\n", "no end", "two\n"):
        path.write_text(text)
        assert (feed.texts(), feed.feed.is_over()) == ([text.strip()], False)
    reading, writing = os.pipe()
    feed = Feed(f"/dev/fd/{reading}")
    os.write(writing, b"only")
    os.close(writing)
    assert (feed.texts(), feed.feed.is_over()) == (["only"], True)
    os.close(reading)


@pytest.mark.parametrize(
    ("bad", "text", "cause"),
    [
        (b"nine long", True, "9 bytes"),
        (b"gr\xfcn", True, "the byte 0xfc is not UTF-8"),
        (b"a\0b", True, "zero byte"),
        (b"x" * 3 * LONGEST_LINE, True, "more than 65536 characters"),
        (b"hello", False, "not a hex digit"),
        (b"abcd # gr\xfcn", False, "not 4 digits"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_bad_line_is_named_and_the_next_is_sent(tmp_path, bad, text, cause):
    good = b"12345678" if text else b"12345678".hex().encode()
    (path := tmp_path / "m").write_bytes(b"\n".join([good, b"", bad, good, b""]))
    feed = Feed(path, text)
    assert feed.texts() == ["12345678"] * 2
    (said,) = feed.said
    assert "line 3 is not sent" in said and cause in said
    assert (feed.feed.accepted, feed.feed.refused) == (2, 1)


def test_lines_share_frames_only_when_behind_and_never_with_their_equals(tmp_path):
    (path := tmp_path / "m").write_text("a\nb\nc\nd\nd\ne\n")
    assert Feed(path, users=3, patience=1e9).frames() == [[each] for each in "abcdde"]
    assert Feed(path, users=3, patience=0).frames() == [["a", "b", "c"], ["d"], ["d", "e"]]


def test_little_is_read_ahead(tmp_path):
    (path := tmp_path / "m").write_text("a\n" * 10 * CHUNK_BYTES)
    feed = Feed(path)
    assert len(feed.texts()) == 100
    assert feed.feed.accepted == CHUNK_BYTES / 2


@pytest.mark.parametrize("name", [name for name in ura.preset_names() if "paper" not in name])
def test_each_preset_recovers_the_lines_that_share_a_frame(name):
    code = ura.preset(name)
    sent = {np.packbits(bits).tobytes() for bits in code.random_messages(light_load(code), 1)}
    pdus = pdus_from(ura.receiver(code, max_delay=0), on_air(1, code, sorted(sent)))
    assert {payload for _, payload in pdus} == sent
