# SPDX-License-Identifier: GPL-3.0-or-later
"""What a decoder returns."""

import copy
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import detection


class detections(list[detection]):
    """The distinct messages of one frame, in the order of their bits.

    A stream_decoder gives those of several frames in turn, and sets only the first two attributes,
    if they hold for any of these frames.

    Attributes:
        overloaded: the frame holds more users than the decoder can separate.
        capped: the decoder stopped at one of its limits on work or memory.
        noise_power: the power per sample that no message explains.
        slot_load: the number of words found in each slot.
        residual: for a codebook, what is left of the slot at the first antenna.
        message_bits: the length of a message, if a stream_decoder made the list.
    """

    message_bits = 0

    def __init__(
        self,
        found: Iterable[detection] = (),
        overloaded: bool = False,
        capped: bool = False,
        noise_power: float = math.nan,
        slot_load: ArrayLike = (),
        residual: ArrayLike = (),
    ) -> None:
        super().__init__(found)
        self.overloaded = overloaded
        self.capped = capped
        self.noise_power = noise_power
        self.slot_load = np.asarray(slot_load, np.uint16)
        self.residual = np.asarray(residual, np.complex64)

    @property
    def bits(self) -> NDArray[np.uint8]:
        """One row for each message, as code.encode() takes them."""
        width = len(self[0].bits) if self else self.message_bits
        return np.array([each.bits for each in self], np.uint8).reshape(len(self), width)

    def _like(self, found: list[detection]) -> "detections":
        other = copy.copy(self)
        other[:] = found
        return other

    def __add__(self, more: list[Any]) -> "detections":  # type: ignore[override]
        """A sum and a slice keep `bits`, and have the other attributes of this list."""
        return self._like([*self, *more])

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return self._like(found) if isinstance(index, slice) else found
