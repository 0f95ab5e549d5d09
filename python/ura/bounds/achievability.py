# SPDX-License-Identifier: GPL-3.0-or-later
"""Theorem 1 of Polyanskiy, "A perspective on massive random-access" (ISIT 2017).

The names are the paper's. It counts n real channel uses, with noise of variance 1. Words are drawn
at the power P' (`power` here), and one that exceeds the limit P counts as an error.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.optional import need
from .arguments import decibels, for_arrays

Floats = NDArray[np.float64]

# Gallager's two parameters are sought on a grid, which is then refined around its best point. Any
# values give a true bound; these bring it within 0.002 dB of the best.
GRID, REFINEMENTS = 7, 7
# The Eb/N0 of P', in dB, is sought over this range.
LEVELS = (-15.0, 60.0)


def log_choose(n: float, k: NDArray[Any]) -> Floats:
    gammaln = need("scipy.special", "bounds").gammaln
    result: Floats = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    return result


def gallager_exponent(rho: Any, rho1: Any, power_t: Any) -> Any:
    """E0, where `power_t` is P' t."""
    root = np.sqrt((power_t - 1) ** 2 + 4 * power_t * (1 + rho * rho1) / (1 + rho))
    lambda_ = (power_t - 1 + root) / (4 * (1 + rho1 * rho) * power_t)
    mu = rho * lambda_ / (1 + 2 * power_t * lambda_)
    a = rho / 2 * np.log1p(2 * power_t * lambda_) + np.log1p(2 * power_t * mu) / 2
    b = rho * lambda_ - mu / (1 + 2 * power_t * mu)
    return rho1 * a + np.log1p(-2 * b * rho1) / 2


def chances_of_t_errors(users: int, log_words: float, n: int, power: float) -> Floats:
    """p_t, for t from 1 to the number of users."""
    t = np.arange(1.0, users + 1)[:, None, None]
    false_sets = t * log_words - need("scipy.special", "bounds").gammaln(t + 1)
    missed_sets = log_choose(users, t)
    centre, reach = np.full((2, users, 1, 1), 0.5), 0.5
    steps, each = np.linspace(-1, 1, GRID), np.arange(users)
    for _ in range(REFINEMENTS):
        rho = (centre[0] + reach * steps[:, None]).clip(0, 1)
        rho1 = (centre[1] + reach * steps).clip(0, 1)
        exponents = n * gallager_exponent(rho, rho1, power * t)
        exponents = np.nan_to_num(exponents - rho1 * (rho * false_sets + missed_sets), nan=-np.inf)
        row, column = np.divmod(exponents.reshape(users, -1).argmax(axis=1), GRID)
        centre[:, :, 0, 0] = rho[each, row, 0], rho1[each, 0, column]
        reach *= 0.5
    chances: Floats = np.exp(-exponents[each, row, column].clip(0))
    return chances


def chance_of_one_error(users: int, log_words: float, n: int, power: float) -> float:
    """q_1, from the least of the users' information densities, which is tighter at low loads."""
    special = need("scipy.special", "bounds")
    # Given the noise's energy z the densities are independent. Each follows from the energy of
    # noise plus word, a noncentral chi-square, here by Sankaran's approximation.
    scores, weights = np.polynomial.hermite_e.hermegauss(24)
    z = special.chdtri(n, special.ndtr(scores).clip(1e-300, 1 - 1e-16))[:, None]
    margins = np.linspace(0, 30, 301)
    gamma = log_words + math.log(users) + margins
    energy = (1 + power) * (2 * gamma - n * math.log1p(power) + z) / power
    mean, spread = n + z / power, n + 2 * z / power
    h = 1 - 2 / 3 * mean * (n + 3 * z / power) / spread**2
    p, m = spread / mean**2, (h - 1) * (1 - 3 * h)
    centre = 1 + h * p * (h - 1 - (2 - h) * m * p / 2)
    score = ((energy.clip(0) / mean) ** h - centre) / (h * np.sqrt(2 * p) * (1 + m * p / 2))
    any_below = -np.expm1(users * special.log_ndtr(-score))
    return float(np.min(weights @ any_below / weights.sum() + np.exp(-margins)))


@for_arrays
def gaussian(users: int, message_bits: int, frame_length: int, pupe: float) -> float:
    """Polyanskiy's achievability bound: an Eb/N0 that is enough on the Gaussian channel.

    It is infinite where the theorem shows nothing, as when users often choose the same message.
    """
    special, optimize = need("scipy.special", "bounds"), need("scipy.optimize", "bounds")
    n, log_words = 2 * frame_length, message_bits * math.log(2)
    collisions = users * (users - 1) / 2 / 2.0**message_bits

    def left_for_clipping(level: float) -> float:
        power = 10 ** (level / 10) * 2 * message_bits / n
        chances = chances_of_t_errors(users, log_words, n, power)
        chances[0] = min(chances[0], chance_of_one_error(users, log_words, n, power))
        return float(pupe - collisions - chances @ np.arange(1, users + 1) / users)

    def level_of_limit(level: float) -> float:
        chance = max(left_for_clipping(level), 1e-300) / users
        return level + decibels(special.chdtri(n, chance) / n)

    if left_for_clipping(LEVELS[1]) <= 0:
        return math.inf
    lowest = LEVELS[0]
    if left_for_clipping(lowest) < 0:
        lowest = optimize.bisect(left_for_clipping, *LEVELS, xtol=1e-4)
    # P exceeds P', so the best P' lies under the P of any other.
    span = lowest, level_of_limit(lowest + 0.1)
    best = optimize.minimize_scalar(
        level_of_limit, bounds=span, method="bounded", options={"xatol": 1e-3}
    )
    return float(best.fun)
