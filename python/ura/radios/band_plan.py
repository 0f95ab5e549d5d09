# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing the rate and the tuning of a radio that has no digital mixer."""

import math
from collections.abc import Sequence

from .interface import OCCUPIED_BAND

# In sample rates from the signal's centre. Our resampler stops all from here on, so a DC spike
# that lies there is gone. The IQ image falls further out still.
CLEAR_OFFSET = 0.6
# The share of a radio's rate that its own filters leave flat enough. With the offset above it
# makes 2.4 MS/s enough for a signal of 1 MS/s, and that is the most that an RTL-SDR streams safely.
USABLE_BAND = 5 / 6
# Rates are compared to within this share.
ROUNDING = 1e-9

Ranges = Sequence[tuple[float, float]]


def needed_bandwidth(sample_rate: float, lo_offset: float) -> float:
    """Of filters around the local oscillator that pass the whole signal."""
    return 2 * abs(lo_offset) + OCCUPIED_BAND * sample_rate


def has_room(radio_rate: float, sample_rate: float, lo_offset: float) -> bool:
    return needed_bandwidth(sample_rate, lo_offset) <= USABLE_BAND * radio_rate * (1 + ROUNDING)


def least_from(ranges: Ranges, least: float) -> float | None:
    """The smallest value of the ranges that is at least `least`."""
    reached = [min(max(low, least), high) for low, high in ranges if high >= least * (1 - ROUNDING)]
    return min(reached, default=None)


def preferably_from(ranges: Ranges, least: float) -> Ranges:
    """The parts of the ranges from `least` on, or all of them if none reaches so far."""
    return [(max(low, least), high) for low, high in ranges if high >= least] or ranges


def is_within(ranges: Ranges, value: float) -> bool:
    return any(low <= value <= high for low, high in ranges)


def describe(ranges: Ranges) -> str:
    """In millions, such as "0.225 to 0.3, 1, 2"."""
    parts = (dict.fromkeys(f"{end / 1e6:.4g}" for end in ends) for ends in ranges)
    return ", ".join(" to ".join(each) for each in parts)


def wanted_rate(sample_rate: float, lo_offset: float | None) -> float:
    """The lowest rate with room for the signal beside the given offset, or beside our own."""
    offset = CLEAR_OFFSET * sample_rate if lo_offset is None else lo_offset
    return max(sample_rate, round(needed_bandwidth(sample_rate, offset) / USABLE_BAND))


def choose_rate(rates: Ranges, sample_rate: float, lo_offset: float | None) -> float:
    """The lowest of a radio's rates that has room for the signal beside the local oscillator.

    If no offset is given and no rate has room for our own, it is the lowest that holds the signal.
    """
    rate = least_from(rates, wanted := wanted_rate(sample_rate, lo_offset))
    if rate is None and lo_offset is None:
        rate = least_from(rates, wanted := sample_rate)
    if rate is None:
        raise ValueError(
            f"the signal needs {wanted / 1e6:g} MS/s, and its rates are {describe(rates)} MS/s"
        )
    # A range's very end, such as an RTL-SDR's 900,001 S/s, is a worse bet than a round rate.
    multiple = math.ceil(rate / sample_rate) * sample_rate
    return multiple if rate > wanted and is_within(rates, multiple) else rate


def choose_offset(
    frequencies: Ranges, radio_rate: float, sample_rate: float, frequency: float
) -> float:
    """From the carrier to the local oscillator. It is 0 if there is no room for an offset."""
    clear = CLEAR_OFFSET * sample_rate
    if not has_room(radio_rate, sample_rate, clear):
        return 0
    return next((each for each in (clear, -clear) if is_within(frequencies, frequency + each)), 0)
