# SPDX-License-Identifier: GPL-3.0-or-later
"""How well CHIRRUP decodes, and that it does so from its input alone."""

import numpy as np
import pytest
from gnuradio import ura
from helpers import as_set, junk, noise, outside_data, score
from hypothesis import given, settings, strategies as st

CODE = ura.chirrup_code()
REAL_WORLD = {"fading": "rayleigh", "random_phase": True, "max_delay": 16}


@pytest.mark.parametrize(
    ("parameters", "users", "ebn0_db"),
    [
        ((8, 6), 100, 3.0),
        ((8, 6), 200, 3.5),
        ((8, 6), 400, 5.5),
        ((7, 5, 2), 100, 6.5),
        ((9, 4, 1, [0, 14]), 100, 5.5),
    ],
)
def test_known_gain_reaches_its_targets(parameters, users, ebn0_db):
    missed, false = score(
        ura.chirrup_code(*parameters), users, ebn0_db, 2000 // users, gain=1, effort="high"
    )
    assert missed <= 0.05
    assert false < 0.03 * users


@pytest.mark.parametrize(
    ("users", "ebn0_db", "antennas"), [(100, 17, 1), (300, 22, 1), (100, 8, 4)]
)
def test_fading_and_delay_reach_their_targets(users, ebn0_db, antennas):
    channel = REAL_WORLD | {"antennas": antennas}
    missed, false = score(CODE, users, ebn0_db, 1200 // users, channel, max_delay=16, effort="high")
    assert missed <= 0.05
    assert false < 0.03 * users


@pytest.mark.parametrize("name", ["r0_m7_p7_K200", "r0_m8_p6_K100"])
def test_we_miss_fewer_than_the_authors(name):
    data = np.load(outside_data(f"chirrup/noisy_{name}.npz"))
    code = ura.chirrup_code(int(data["m"]), int(data["p"]), scramble=False)
    found = code.decode_batch(data["frames"], gain=float(data["amplitude"]))
    missed = sum(
        len(as_set(a.astype("u1")) - as_set(b)) for a, b in zip(data["bits"], found, strict=True)
    )
    assert missed < data["missed"].sum()


def test_paper_decoder_has_the_authors_threshold():
    assert score(CODE, 100, 7, 10, gain=1, method="paper", max_users=100)[0] <= 0.05
    assert score(CODE, 100, 4, 4, gain=1, method="paper", max_users=100)[0] > 0.1


@pytest.mark.parametrize("gain", [1, None])
def test_overload_is_reported_without_a_flood(gain):
    sent = CODE.random_messages(800)
    found = CODE.decode(ura.channel(CODE).transmit(sent, 10), gain=gain, effort="high")
    assert found.overloaded
    assert len(as_set(found) - as_set(sent)) < 24
    assert not CODE.decode(ura.channel(CODE).transmit(sent[:100], 10), gain=gain).overloaded


@pytest.mark.parametrize(("m", "p"), [(4, 2), (5, 3), (6, 4)])
def test_short_slots_find_little_in_noise(m, p):
    assert score(ura.chirrup_code(m, p), 0, 0, 100)[1] <= 0.1


@pytest.mark.parametrize("mixing", [[[1, 0], [0, 0.5]], [[1, 0], [0, 0]], [[1, 0], [1, 0]]])
def test_unequal_dead_or_equal_antennas_give_no_flood(mixing):
    sent = CODE.random_messages(30)
    found = CODE.decode(mixing @ ura.channel(CODE, antennas=2).transmit(sent, 12))
    assert as_set(sent) <= as_set(found)
    assert len(found) <= 31
    assert not found.overloaded


def test_crc_leaves_nothing_false():
    assert score(ura.chirrup_code(crc_bits=16), 100, 5, 300, gain=1, effort="fast")[1] == 0


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.integers(4, 10),
    st.integers(1, 4),
    st.integers(0, 2),
    st.booleans(),
    st.integers(0, 999),
    st.integers(-20, 20),
)
def test_one_clean_user_comes_back_under_any_gain(m, p, r, real, seed, exponent):
    code = ura.chirrup_code(m, p, r, real=real)
    (bits,) = code.random_messages(1, seed)
    gain = 10.0**exponent * np.exp(1j * seed)
    (found,) = code.decode(gain * code.encode(bits))
    assert np.array_equal(found.bits, bits)
    assert abs(found.gain / gain - 1) < 1e-3


@pytest.mark.parametrize("delay", [0, 0.5, 1, 7.25, 16])
def test_gain_delay_and_snr_are_reported(delay):
    (bits,) = CODE.random_messages(1)
    ramp = np.tile(np.exp(-2j * np.pi * delay * np.arange(256) / 256), 64)
    (found,) = CODE.decode(3j * CODE.encode(bits) * ramp + noise(CODE.frame_length), max_delay=16)
    assert np.array_equal(found.bits, bits)
    assert found.delay == pytest.approx(delay, abs=0.05)
    assert found.gain == pytest.approx(3j, abs=0.4)
    assert found.snr_db == pytest.approx(9.5, abs=0.5)


def test_scale_threads_and_history_do_not_matter():
    medium = ura.channel(CODE, **REAL_WORLD)
    frames = np.array([medium.transmit(CODE.random_messages(60, 0, i), 20, i) for i in range(4)])
    alone = [as_set(CODE.decode(frame, max_delay=16)) for frame in frames]
    for scale, threads in [(1, 1), (1, 3), (3.7e-12, 2), (5.1e14, 2)]:
        assert (
            list(map(as_set, CODE.decode_batch(frames * scale, max_delay=16, threads=threads)))
            == alone
        )


@pytest.mark.parametrize("options", [{"gain": 1}, {}, {"max_delay": 16}])
def test_junk_gives_no_messages(options):
    code = ura.chirrup_code(crc_bits=16)
    for name, samples in junk(code.frame_length).items():
        assert code.decode(samples, **options) == [], name


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        (100, {}, r"\(16384,\)"),
        ((65, 16384), {}, "antennas must be from 1 to 64"),
        (16384, {"gain": 0}, "gain must be from"),
        (16384, {"max_delay": -1}, "from 0 to 32"),
        (16384, {"max_delay": np.nan}, "max_delay"),
        (16384, {"effort": "max"}, '"fast", "normal", "high"'),
        (16384, {"method": "best"}, '"list", "paper"'),
        (16384, {"max_users": -1}, "max_users must be from 0"),
    ],
)
def test_bad_arguments_are_named(shape, options, cause):
    with pytest.raises(ValueError, match=cause):
        CODE.decode(np.zeros(shape), **options)
