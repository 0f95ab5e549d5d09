# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel that is a function of the user's."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import code
from ..streams import MOST_ANTENNAS


class own_channel:
    """Gives `function(x, noise_power, rng)` the transmit() of a ura.channel."""

    def __init__(self, waveform: code, function: Callable[..., Any], seed: int) -> None:
        try:
            inspect.signature(function).bind(None, None, None)
        except ValueError:
            pass  # Some built-in functions have no signature.
        except TypeError:
            raise ValueError(
                f"channel must be a function of (x, noise_power, rng): {function!r}"
            ) from None
        self._code, self._function, self._seed = waveform, function, seed

    def transmit(self, bits: NDArray[np.uint8], ebn0_db: float, frame: int) -> NDArray[Any]:
        """[antennas, frame_length]. The function's generator depends on seed and frame alone."""
        # The key sets it apart from the generator that draws the frame's number of users.
        rng = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[frame]))
        y = self._function(self._code.encode(bits), self._code.noise_power(ebn0_db), rng)
        return np.atleast_2d(self._checked(y, frame))

    def _checked(self, given: Any, frame: int) -> NDArray[np.complex64]:
        length = self._code.frame_length
        wanted = f"the channel must give an array of the shape ({length},) or (antennas, {length})"
        try:
            y = np.asarray(given)
        except ValueError:
            raise ValueError(f"{wanted}, not rows of unequal lengths") from None
        if y.dtype.kind not in "iufc":
            raise ValueError(f"{wanted}, not {given!r:.80}")
        if y.ndim not in (1, 2) or y.shape[-1] != length:
            raise ValueError(f"{wanted}, not {y.shape}")
        if not 1 <= y.size // length <= MOST_ANTENNAS:
            raise ValueError(f"{wanted} with 1 to {MOST_ANTENNAS} antennas, not {y.shape}")
        with np.errstate(over="ignore"):
            # It is always a copy, since the function may fill the same array for the next frame.
            samples = y.astype(np.complex64)
        if not np.isfinite(samples).all():
            raise ValueError(
                f"the channel gave a sample that is not finite as complex64, in frame {frame}"
            )
        return samples
