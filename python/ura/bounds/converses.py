# SPDX-License-Identifier: GPL-3.0-or-later
"""Converses: no code reaches the PUPE under these levels.

Each is the larger of two. One user alone, whose channel the receiver knows, must pass the
meta-converse for a list as long as there are users. It is taken for an unlimited frame, so it holds
for any. And the users together must pass Fano's inequality for such a list.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..support.optional import need
from .arguments import decibels, for_arrays

# Points of the integral over the fading, evenly spaced in the logarithm of its power.
GAINS = 4000


def nats_to_tell(users: int, message_bits: int) -> float:
    """What a list of `users` messages leaves to be told of each."""
    return message_bits * math.log(2) - math.log(users)


def fano(nats: float, errors: NDArray[np.float64] | float) -> NDArray[np.float64]:
    """The information that a user needs if it may be missed this often."""
    entropy = need("scipy.special", "bounds").entr
    needed: NDArray[np.float64] = (1 - errors) * nats - entropy(errors) - entropy(1 - errors)
    return needed.clip(0)


@for_arrays
def gaussian_converse(users: int, message_bits: int, frame_length: int, pupe: float) -> float:
    """An Eb/N0 under which no code reaches the PUPE on the Gaussian channel."""
    quantile = need("scipy.special", "bounds").ndtri
    nats = nats_to_tell(users, message_bits)
    if nats <= -math.log1p(-pupe):
        return -math.inf
    alone = (quantile(math.exp(-nats)) + quantile(pupe)) ** 2 / 2
    together = frame_length * np.expm1(users * fano(nats, pupe) / frame_length) / users
    return decibels(max(alone, together) / message_bits)


def energy_of_one_faded_user(nats: float, pupe: float, antennas: int) -> float:
    """Over N0. The best test of a word against noise may pass noise with the chance exp(-nats)."""
    special, optimize = need("scipy.special", "bounds"), need("scipy.optimize", "bounds")
    least, most = special.gammaincinv(antennas, [pupe * 1e-6, 1 - 1e-12])
    gains = np.geomspace(least, most, GAINS)
    weights = special.softmax(antennas * np.log(gains) - gains)

    def excess_misses(level: float) -> float:
        # At a received energy E, the log-likelihood ratio is normal, with mean +-E and variance 2E.
        energies = 10 ** (level / 10) * gains
        deviations = np.sqrt(2 * energies)

        def excess_alarms(threshold: float) -> float:
            tails = special.log_ndtr(-(threshold + energies) / deviations)
            return float(special.logsumexp(tails, b=weights) + nats)

        # By Markov's inequality the threshold is under `nats`.
        threshold = optimize.brentq(excess_alarms, -energies[-1] - 10 * deviations[-1], nats)
        return float(weights @ special.ndtr((threshold - energies) / deviations) - pupe)

    if excess_misses(-60) <= 0:
        return 0.0
    return float(10 ** (optimize.brentq(excess_misses, -60, 140, xtol=1e-4) / 10))


@for_arrays
def rayleigh_converse(
    users: int, message_bits: int, frame_length: int, pupe: float, antennas: int = 1
) -> float:
    """An Eb/N0, at each antenna, under which no code reaches the PUPE under Rayleigh fading.

    Each user has one gain at each antenna for a whole frame.
    """
    nats = nats_to_tell(users, message_bits)
    if nats <= -math.log1p(-pupe):
        return -math.inf
    # Told the strongest users' messages, the receiver must still find the `weakest` others, on
    # whom all the misses may fall (Kowshik and Polyanskiy). Jensen's inequality then lets their
    # mean power stand for their power.
    weakest = np.arange(1.0, users + 1)
    # The order statistics of one antenna's exponential gains; with more, just the mean.
    gains = np.cumsum(1 / weakest[::-1]) if antennas == 1 else np.full(users, antennas)
    needed = weakest * fano(nats, np.minimum(pupe * users / weakest, 1))
    dimensions = frame_length * np.minimum(weakest, antennas)
    together = np.max(dimensions * np.expm1(needed / dimensions) / np.cumsum(gains))
    return decibels(max(energy_of_one_faded_user(nats, pupe, antennas), together) / message_bits)
