# SPDX-License-Identifier: GPL-3.0-or-later
"""The multi-user channel against its definitions."""

import numpy as np
import pytest
from gnuradio import ura

CODE = ura.chirrup_code(6, 2)
(BITS,) = CODE.random_messages(1)
FRAME = CODE.encode(BITS)


def responses(frames=2000, **options):
    """[frame, word, subcarrier]: what the channel made of each sent sample."""
    medium = ura.channel(CODE, **options)
    used = FRAME != 0
    return np.array(
        [(medium.transmit(BITS, 200, i)[used] / FRAME[used]).reshape(2, -1) for i in range(frames)]
    )


def test_noise_follows_eb_n0():
    code = ura.chirrup_code()
    y = ura.channel(code).transmit(np.zeros((0, 49)), 3.0)
    assert np.var(y) == pytest.approx(512 / (49 * 10**0.3), rel=0.03)
    assert abs(np.mean(y[1:] * y[:-1].conj())) < 0.03 * np.var(y)


@pytest.mark.parametrize(
    "options",
    [
        {"fading": "rayleigh"},
        {"fading": "rayleigh_per_slot"},
        {"power_spread_db": 20},
        {"profile": "epa"},
        {"profile": "veh-a"},
    ],
)
def test_mean_power_is_one(options):
    assert np.mean(abs(responses(**options)) ** 2) == pytest.approx(1, abs=0.08)


def test_fading_is_per_frame_or_per_slot():
    steady = responses(20, fading="rayleigh")
    assert np.allclose(steady[:, 0], steady[:, 1], atol=1e-5)
    each = responses(fading="rayleigh_per_slot")
    assert abs(np.mean(each[:, 0] * each[:, 1].conj())) < 0.08


def test_delay_is_a_phase_ramp():
    h = responses(300, max_delay=5)[:, 0]
    delays = -np.angle(h[:, 1]) * 64 / (2 * np.pi)
    assert np.allclose(h, np.exp(-2j * np.pi * np.outer(delays, np.arange(64)) / 64), atol=1e-3)
    assert 0 <= delays.min() < 0.2 < 4.8 < delays.max() <= 5


def test_carrier_offset_turns_the_symbol_in_time():
    y = ura.channel(CODE, max_carrier_offset=2000).transmit(BITS, 200)
    sent, got = (np.fft.ifft(x[FRAME != 0].reshape(2, -1))[0] for x in (FRAME, y))
    offsets = np.linspace(-2000, 2000, 401) / 1e6
    matches = abs(np.exp(-2j * np.pi * np.outer(offsets, np.arange(64))) @ (got * sent.conj()))
    assert matches.max() == pytest.approx(1, abs=1e-4)
    assert matches[200] < matches.max()


@pytest.mark.parametrize(
    "options", [{"fading": "rice"}, {"antennas": 65}, {"max_delay": -1}, {"profile": "eva"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ura.channel(CODE, **options)
