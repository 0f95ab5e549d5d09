# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments that are numbers, whether they come from Python or from NumPy.

Each public function passes its numbers through one of these, so that the code behind it, and any
JSON that it writes, sees only Python's own types. `bindings/numbers.h` does the same for C++.
"""

from fractions import Fraction
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """A NumPy scalar, or an array without axes, as Python's own value. Others stay as they are.

    A float32 becomes the decimal that it prints as, so that 0.1 is not 0.10000000149.
    """
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating):
        exact = float(value)
        return exact if exact.is_integer() else float(np.format_float_scientific(value))
    return value.item() if isinstance(value, np.generic) else value


def real(name: str, value: Any) -> float:
    """The argument `name` as a float. Text and complex numbers are refused."""
    if not isinstance(number := plain(value), int | float | Fraction):
        raise TypeError(f"{name} must be a number, not {number!r:.80}")
    return float(number)


def whole(name: str, value: Any) -> int:
    """The argument `name` as an int. It may be given as 8.0, but not as 8.5."""
    number = plain(value)
    if not isinstance(number, int | float | Fraction):
        raise TypeError(f"{name} must be a whole number, not {number!r:.80}")
    if number % 1 != 0:
        raise ValueError(f"{name} must be a whole number, not {number}")
    return int(number)
