# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ura
from scipy import special

bounds = ura.bounds


def test_polyanskiys_bound_is_the_published_one():
    levels = bounds.gaussian([50, 100, 200, 300], 100, 15000, 0.05)
    assert levels == pytest.approx([0.27, 0.35, 0.69, 1.66], abs=0.15)


@pytest.mark.parametrize(
    "case",
    [(1, 32, 100, 0.1), (20, 64, 2000, 0.001), (1000, 100, 15000, 0.05), (5, 500, 9000, 0.1)],
)
def test_achievability_lies_a_little_above_the_converse(case):
    assert 0 < bounds.gaussian(*case) - bounds.gaussian_converse(*case) < 3


def test_one_user_in_a_long_frame_needs_the_minimum_energy():
    # At that energy, the test that misses the word 1% of the time passes noise once in 2^200.
    energy = 200 * 10 ** (bounds.gaussian_converse(1, 200, 10**7, 0.01) / 10)
    threshold = np.sqrt(2 * energy) + special.ndtri(0.01)
    assert special.log_ndtr(-threshold) / np.log(2) == pytest.approx(-200)
    assert bounds.gaussian_converse(1, 1000, 10**7, 0.5) == pytest.approx(-1.59, abs=0.05)


def test_the_rayleigh_converse():
    assert bounds.rayleigh_converse(100, 100, 30000, 0.1) == pytest.approx(7.5, abs=0.1)
    # Many antennas harden the channel, and crowds need more than one user does.
    hardened = bounds.rayleigh_converse(100, 100, 30000, 0.1, antennas=1000) + 30
    assert hardened == pytest.approx(bounds.gaussian_converse(100, 100, 10**6, 0.1), abs=0.1)
    assert bounds.rayleigh_converse(3000, 100, 30000, 0.1) > 13


def test_where_nothing_can_be_shown():
    assert bounds.gaussian(100, 8, 15000, 0.05) == np.inf
    assert bounds.gaussian_converse(300, 8, 15000, 0.05) == -np.inf


@pytest.mark.parametrize("bound", [getattr(bounds, name) for name in bounds.__all__])
@pytest.mark.parametrize(
    ("case", "cause"),
    [((0, 9, 9, 0.1), "users"), ((1, 9.5, 9, 0.1), "message_bits"), ((1, 9, 9, np.nan), "pupe")],
)
def test_bad_arguments_are_named(bound, case, cause):
    with pytest.raises(ValueError, match=f"{cause} must be"):
        bound(*case)
