# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated impulses, neighbours, Doppler and amplifier, each against its formula."""

import pickle

import numpy as np
import pytest
from air_helpers import CODE, PERIOD, through
from gnuradio import ura
from helpers import noise
from scipy import special


def band(count=200000, **faults):
    """What a receiver hears of the interference alone."""
    return through(np.zeros(count), ura.front_end_model(reference=1, **faults))


def frequencies(y):
    return np.angle(y[1:] * y[:-1].conj()) / (2 * np.pi) * 1e6


@pytest.mark.parametrize("width", [1, 5])
def test_impulses_have_their_share_level_and_width(width):
    y = band(impulse_share=0.02, impulse_db=20, impulse_width=width)
    hit = (y != 0).reshape(-1, width)
    assert hit.mean() == pytest.approx(0.02, rel=0.1)
    assert np.array_equal(hit.any(axis=1), hit.all(axis=1))
    assert np.mean(abs(y[y != 0]) ** 2) == pytest.approx(100, rel=0.06)


def test_fsk_keeps_to_two_tones_with_no_jump_in_phase():
    fsk = {"kind": "fsk", "frequency": -150e3, "level_db": 6, "deviation": 7e3, "bit_rate": 25e3}
    y = band(neighbours=[fsk])
    assert abs(y) == pytest.approx(10 ** (6 / 20), rel=1e-4)
    bits = np.append(frequencies(y) + 150e3, 0).reshape(-1, 40)[:-1] / 7e3
    assert bits == pytest.approx(np.sign(bits[:, :1]).repeat(40, axis=1), abs=1e-3)
    assert np.mean(np.diff(np.sign(bits[:, 0])) != 0) == pytest.approx(0.5, abs=0.03)


def test_lora_dechirps_into_one_tone_a_symbol():
    lora = {"kind": "lora", "frequency": 0, "bandwidth": 250e3, "spreading_factor": 8}
    y = band(1024 * 50, neighbours=[lora])
    assert abs(frequencies(y)).max() == pytest.approx(125e3, rel=0.01)
    chips = np.arange(256)
    spectra = np.fft.fft(y[::4].reshape(-1, 256) * np.exp(-1j * np.pi * chips * (chips / 256 - 1)))
    assert abs(spectra).max(axis=1) == pytest.approx(256, rel=1e-3)
    assert len(set(abs(spectra).argmax(axis=1))) > 40


def test_a_neighbour_sends_in_its_share_of_the_intervals():
    on = band(neighbours=[{"duty": 0.3, "burst_length": 2e-4}]).reshape(-1, 200)[:, 1:] != 0
    assert np.array_equal(on.any(axis=1), on.all(axis=1))
    assert on.mean() == pytest.approx(0.3, abs=0.04)


def test_interference_runs_on_through_periods_and_reaches_each_antenna():
    faults = {"neighbours": [{"kind": "lora", "frequency": 1e5}], "impulse_share": 1e-3}
    medium = ura.air_channel(CODE, antennas=2, beacon_db=-200, seed=3, **faults)
    medium = pickle.loads(pickle.dumps(medium))
    y = np.hstack([medium.transmit(CODE.random_messages(0), 200, frame) for frame in range(2)])
    whole = through(np.zeros(2 * PERIOD), ura.front_end_model(seed=3, **faults))
    assert y[0] == pytest.approx(whole, abs=1e-4)
    assert np.median(abs(y[1])) == pytest.approx(0.25, rel=1e-3)
    assert np.median(abs(y[1] - y[0])) > 0.01


def test_a_moving_terminal_fades_as_in_clarkes_model():
    gains = [
        through(np.ones(12000), ura.terminal_model(fading="rayleigh", max_doppler=100, seed=seed))
        for seed in range(150)
    ]
    gains = np.array(gains)[:, 500:11000:500]
    lags = np.arange(1, 11)
    correlations = [np.mean(gains[:, lag:] * gains[:, :-lag].conj()).real for lag in lags]
    power = np.mean(abs(gains) ** 2)
    assert power == pytest.approx(1, abs=0.15)
    assert correlations / power == pytest.approx(special.j0(2 * np.pi * 0.05 * lags), abs=0.1)


def test_doppler_shifts_a_path_that_does_not_fade():
    y = through(np.ones(20000), ura.terminal_model(max_doppler=300))[100:]
    assert abs(y) == pytest.approx(1, abs=1e-3)
    assert 0 < abs(frequencies(y).mean()) <= 300


def test_slow_movement_changes_no_other_draw():
    bits = CODE.random_messages(5)
    still, moving = (
        ura.air_channel(CODE, profile="veh-a", max_doppler=speed).transmit(bits, 20, 0)
        for speed in (0, 1e-3)
    )
    assert moving == pytest.approx(still, abs=2e-3)


def test_the_amplifier_follows_rapps_model():
    x = 0.25 * noise(5000)
    y = through(x, ura.terminal_model(saturation_db=3))
    limit = 0.25 * 10 ** (3 / 20)
    assert y == pytest.approx((x / (1 + (abs(x) / limit) ** 4) ** 0.25)[: len(y)], abs=1e-4)
    medium = ura.air_channel(CODE, "awgn", beacon_db=-200, saturation_db=-10)
    peak = abs(medium.transmit(CODE.random_messages(1), 200, 0)).max()
    assert peak == pytest.approx(0.25 * 10 ** (-10 / 20), rel=0.01)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"impulse_share": 2}, "impulse_share"),
        ({"impulse_width": 0}, "impulse_width"),
        ({"max_doppler": 5000}, "max_doppler"),
        ({"neighbours": [{"kind": "wifi"}]}, "fsk"),
        ({"neighbours": [{"frequency": 6e5}]}, "frequency"),
        ({"neighbours": [{"kind": "lora", "spreading_factor": 40}]}, "spreading_factor"),
        ({"neighbours": [{"kind": "lora", "bit_rate": 1e3}]}, "bit_rate"),
        ({"neighbours": ["lora"]}, "neighbours"),
    ],
)
def test_bad_interference_is_refused(faults, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ura.air_channel(CODE, **faults)
