# SPDX-License-Identifier: GPL-3.0-or-later
"""CHIRRUP's frames, against the formula, the authors' code and our own earlier releases."""

import pickle

import numpy as np
import pytest
from gnuradio import ura
from helpers import digest, outside_data

AUTHORS = [
    "r0_m7_p7_complex",
    "r0_m8_p6_complex",
    "r0_m8_p7_real",
    "r1_m7_p6_complex",
    "r2_m7_p5_complex",
]


@pytest.mark.parametrize("name", AUTHORS)
def test_frames_are_the_authors(name):
    data = np.load(outside_data(f"chirrup/single_{name}.npz"))
    r = int(data["r"])
    code = ura.chirrup_code(
        int(data["m"]),
        int(data["p"]),
        r,
        parity_bits=data["l"].ravel().astype(int).tolist() if r else None,
        real=bool(data["real"]),
        scramble=False,
        parity_matrices=[data[f"parity_{patch}"] for patch in range(1, 2**r)],
    )
    assert np.array_equal(code.encode(data["bits"]), data["frames"])


def test_primary_chirp_follows_the_formula():
    m, p = 5, 3
    code = ura.chirrup_code(m, p, scramble=False)
    v = (np.arange(2**m)[:, None] >> np.arange(m)[::-1]) & 1
    for bits in code.random_messages(20):
        upper = np.zeros((m, m), int)
        upper[np.triu_indices(m)] = [0, *bits[: -m - p]]
        matrix = upper + np.triu(upper, 1).T
        word = 1j ** ((2 * v @ bits[-m - p : -p] + np.sum(v @ matrix * v, axis=1)) % 4)
        slots = code.encode(bits).reshape(2**p, -1)
        assert np.allclose(slots[int("".join(map(str, bits[-p:])), 2)], word)
        assert np.count_nonzero(slots) == 2 * 2**m


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({}, "64a7e5ec1765fa58"),
        ({"m": 7, "p": 5, "r": 2}, "327547084d0dc7b7"),
        ({"m": 9, "p": 4, "r": 1, "parity_bits": [0, 14], "crc_bits": 16}, "b09ce2a8b4bd1a1d"),
        ({"m": 4, "p": 2, "real": True, "crc_bits": 5}, "c5112f6f8ccb6fb2"),
    ],
)
def test_samples_never_change(parameters, expected):
    code = ura.chirrup_code(**parameters)
    assert digest(code.encode(code.random_messages(4))) == expected


def test_codes_are_values():
    code = ura.chirrup_code(7, 5, 1, crc_bits=8)
    assert pickle.loads(pickle.dumps(code)) == code == ura.chirrup_code(**code.parameters)
    assert code != ura.chirrup_code()
    assert (code.message_bits, code.frame_length) == (2 * 39 - 15 - 8, 2**13)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"m": 3}, "from 4 to 10, not 3"),
        ({"m": 11}, "from 4 to 10"),
        ({"p": 0}, "p "),
        ({"r": 3}, "from 0 to 2"),
        ({"m": 10, "p": 10, "r": 2}, "frame length"),
        ({"r": 1, "parity_bits": [0]}, "one entry for each patch"),
        ({"r": 1, "parity_bits": [3, 3]}, "start with 0"),
        ({"r": 1, "parity_bits": [0, 99]}, "parity_bits must be from"),
        ({"crc_bits": 33}, "from 0 to 32"),
        ({"m": 4, "p": 1, "crc_bits": 16}, "the frame carries 14 bits"),
    ],
)
def test_impossible_parameters_are_named(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        ura.chirrup_code(**parameters)


@pytest.mark.parametrize(
    ("bits", "cause"),
    [
        ([0] * 48, "49 bits, not 48"),
        ([256] * 49, "0 or 1"),
        ([0.5] * 49, "0 or 1"),
        ("01", "array"),
        (1, "shape"),
    ],
)
def test_bad_messages_are_named(bits, cause):
    with pytest.raises(ValueError, match=cause):
        ura.chirrup_code().encode(bits)
