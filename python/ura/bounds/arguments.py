# SPDX-License-Identifier: GPL-3.0-or-later
"""What all bounds take."""

import functools
import inspect
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

LIMITS = {"users": 10_000, "message_bits": 1000, "frame_length": 10**7, "antennas": 1024}
LEAST_PUPE = 1e-9


def require_count(name: str, value: Any) -> None:
    if not (isinstance(value, Real) and 1 <= float(value) <= LIMITS[name] and value % 1 == 0):
        raise ValueError(f"{name} must be a whole number from 1 to {LIMITS[name]}, not {value}")


def for_arrays(bound: Callable[..., float]) -> Callable[..., Any]:
    """Checks a bound's arguments, and lets each be an array, as NumPy's functions do."""

    def checked(users: int, message_bits: int, frame_length: int, pupe: float, *more: int) -> float:
        counts = [users, message_bits, frame_length, *more]
        for name, value in zip(LIMITS, counts, strict=False):
            require_count(name, value)
        if not LEAST_PUPE <= pupe < 1:
            raise ValueError(f"pupe must be from {LEAST_PUPE:g} to under 1, not {pupe}")
        return float(bound(*map(int, counts[:3]), float(pupe), *map(int, more)))

    @functools.wraps(bound)
    def wrapper(*arguments: ArrayLike, **keywords: ArrayLike) -> Any:
        given = inspect.signature(bound).bind(*arguments, **keywords).args
        with np.errstate(all="ignore"):
            levels = np.vectorize(checked, [float])(*given)
        return levels if levels.ndim else float(levels)

    return wrapper


def decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio)) if ratio > 0 else -np.inf
