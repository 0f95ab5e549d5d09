# SPDX-License-Identifier: GPL-3.0-or-later
"""Slotted ALOHA, the baseline of random access."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .python_scheme import scheme


class slotted_aloha(scheme):
    """Each user sends its message and a CRC in one slot, which the message chooses.

    The word is differential QPSK, which needs no pilot and withstands a gain and a delay. It has
    no error-correcting code, so of two users in one slot at most the far stronger gets through.
    """

    revision = 1

    def __init__(self, message_bits: int = 64, slot_count: int = 256) -> None:
        # A reference symbol comes first, and then two bits on each symbol.
        symbols = 1 + (message_bits + 32 + 1) // 2
        super().__init__(message_bits, symbols, slot_count, 1, message_energy=symbols)

    def check(self, bits: NDArray[Any]) -> tuple[NDArray[Any], int]:
        """A message's 32 CRC bits, and its slot."""
        crc = zlib.crc32(np.packbits(bits).tobytes())
        return crc >> np.arange(32) & 1, crc % self.slot_count

    def encode_message(self, bits: NDArray[Any]) -> NDArray[Any]:
        crc, slot = self.check(bits)
        signs = 1 - 2.0 * np.resize(np.r_[bits, crc], (self.slot_length - 1, 2))
        frame = np.zeros((self.slot_count, self.slot_length), complex)
        frame[slot] = np.cumprod(np.r_[1, signs @ [1, 1j] / np.sqrt(2)])
        return frame

    def decode_frame(self, y: NDArray[Any]) -> list[NDArray[Any]]:
        slots = y.reshape(-1, self.slot_count, self.slot_length).astype(complex)
        steps = (slots[..., 1:] * slots[..., :-1].conj()).sum(axis=0)
        found = []
        for slot, word in enumerate(np.dstack([steps.real < 0, steps.imag < 0])):
            bits, heard = np.split(word.ravel()[: self.message_bits + 32], [self.message_bits])
            crc, home = self.check(bits)
            if home == slot and np.array_equal(crc, heard):
                found.append(bits)
        return found
