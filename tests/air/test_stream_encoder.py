# SPDX-License-Identifier: GPL-3.0-or-later
"""ura.stream_encoder gives the samples of the transmitter's blocks."""

import numpy as np
import pytest
from air_helpers import TEXTS, through
from gnuradio import ura


@pytest.mark.parametrize(
    ("preset", "parts", "users"),
    [("default", "all", 30), ("sparse", "slots", 5), ("zc", "all", 2), ("short", "all", 0)],
)
def test_the_samples_are_those_of_the_blocks(preset, parts, users):
    code = ura.preset(preset)
    bits = code.random_messages(users)
    frame = sum(map(code.encode, bits), np.zeros(code.frame_length, "c8"))
    expected = through(frame, ura.air_transmitter(code, parts))
    encoder = ura.stream_encoder(preset, parts)
    assert encoder.period == len(expected)
    assert np.array_equal(encoder.encode(bits), expected)
    assert np.array_equal(encoder.encode(np.packbits(each).tobytes() for each in bits), expected)


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        ([b"short"], "must have 8 bytes, not 5"),
        (TEXTS[0], "must be a list"),
        ("text", "must be a list"),
        (["text"], "needs the option pad"),
        ([[0, 1]], "must have 64 bits, not 2"),
        ([TEXTS[0]] * 10001, "at most 10000"),
    ],
)
def test_bad_messages_are_named(messages, cause):
    with pytest.raises(ValueError, match=cause):
        ura.stream_encoder().encode(messages)
