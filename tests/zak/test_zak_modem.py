# SPDX-License-Identifier: GPL-3.0-or-later
"""The Zak transform, the modem and the doubly selective channel, against their formulas."""

import numpy as np
import pytest
from air_helpers import through
from gnuradio import ura
from helpers import noise

M, N = 7, 9
L = M * N
# Delay in samples, Doppler in bins, gain.
PATHS = [(0.0, 0.0, 1), (1.37, 0.6, 0.5j), (2.8, -0.85, 0.3)]


@pytest.mark.parametrize(("rows", "columns"), [(31, 37), (8, 16), (1, 5), (6, 1)])
def test_the_transform_follows_its_formula_and_is_unitary(rows, columns):
    modem, x = ura.zak_modem(rows, columns), noise(rows * columns)
    grid = modem.to_grid(x)
    assert np.allclose(grid, np.fft.fft(x.reshape(columns, rows).T, norm="ortho"), atol=1e-5)
    assert np.linalg.norm(grid) == pytest.approx(np.linalg.norm(x))
    assert np.allclose(modem.to_time(grid), x, atol=1e-5)


def test_the_papers_worked_example():
    x = ura.zc_preambles().encode(981)
    z = x * np.roll(x, -7).conj()
    assert abs(ura.zak_modem(31, 37).to_grid(z)).sum(axis=0).argmax() == 22
    assert abs(ura.zak_modem(37, 31).to_grid(z)).sum(axis=0).argmax() == 16


@pytest.mark.parametrize("shaping", [(0, 0, 1), (0, 0.3, 2), (0.6, 0.6, 2), (1, 1, 5)])
def test_the_demodulator_undoes_the_modulator(shaping):
    modem, grid = ura.zak_modem(M, N, *shaping), noise((M, N))
    assert np.allclose(modem.demodulate(modem.modulate(grid)), grid, atol=1e-4)


def root_raised_cosine(x, beta=0.6):
    x = x + 1e-7
    top = np.sin(np.pi * x * (1 - beta)) + 4 * beta * x * np.cos(np.pi * x * (1 + beta))
    return top / (np.pi * x * (1 - (4 * beta * x) ** 2))


def twisted_convolution(grid):
    """The grid under w* (x) h (x) w, with the integrals of the effective channel done by sums.

    Our window lies on the period, not around time 0, so its Doppler pulse has a linear phase.
    """
    u = np.arange(-40, 40, 0.125)
    pulse = root_raised_cosine
    out = np.zeros((M, N), complex)
    rows, columns = np.indices((M, N))
    for delay, doppler, gain in PATHS:
        for k in range(-8, 12):
            across = (
                np.sum(pulse(u) * pulse(u + k - delay) * np.exp(2j * np.pi * doppler * u / L)) / 8
            )
            for ell in range(-9, 10):
                along = (
                    np.sum(pulse(u) * pulse(u + ell - doppler) * np.exp(-2j * np.pi * u * k / L))
                    / 8
                )
                phase = doppler * (k - delay) / L + (doppler - ell) / 2
                tap = gain * across * along * np.exp(2j * np.pi * phase)
                wraps, row = np.divmod(rows - k, M)
                column = columns - ell
                moved = grid[row, column % N] * np.exp(2j * np.pi * wraps * column / N)
                out += tap * moved * np.exp(2j * np.pi * ell * (rows - k) / L)
    return out


def relative_error(a, b):
    return np.linalg.norm(a - b) / np.linalg.norm(b)


def test_modem_and_channel_match_the_twisted_convolution():
    modem, grid = ura.zak_modem(M, N, 0.6, 0.6, 4), noise((M, N))
    # In symbols. The burst starts this long before the period, whose start is time 0.
    lead = (modem.burst_length / 4 - L) / 2
    paths = [(k, ell / L, gain * np.exp(-2j * np.pi * ell * lead / L)) for k, ell, gain in PATHS]
    received = modem.demodulate(ura.apply_paths(modem.modulate(grid), paths, sample_rate=4))
    assert relative_error(received, twisted_convolution(grid)) < 0.003


def test_the_multiuser_channel_matches_it_too():
    code, modem = ura.zc_preambles(M, N), ura.zak_modem(M, N)
    paths = [(k, ell / L, gain) for k, ell, gain in PATHS]
    channel = ura.channel(code, paths=paths, sample_rate=1, delay_rolloff=0.6, doppler_rolloff=0.6)
    received = modem.to_grid(channel.transmit(code.message_of(5), 200))
    # Its closed form neglects terms of the order of delay / length, which is large on this grid.
    assert relative_error(received, twisted_convolution(modem.to_grid(code.encode(5)))) < 0.04


def test_blocks_give_what_numpy_does():
    modem, x = ura.zak_modem(M, N), noise(2 * L)
    steps = [
        ura.zak_block(modem, step) for step in ("to_grid", "modulate", "demodulate", "to_time")
    ]
    assert np.allclose(through(x, *steps), x, atol=1e-4)
    burst = through(x[:L], ura.zak_block(modem, "modulate"))
    assert np.array_equal(burst, modem.modulate(x[:L].reshape(M, N)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((0, 3), "delay_bins"), ((300, 300), "65535"), ((3, 3, 0.5, 0, 1), "oversampling of 2")],
)
def test_bad_modems_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ura.zak_modem(*arguments)
