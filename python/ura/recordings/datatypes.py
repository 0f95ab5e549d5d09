# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples are stored, and which way of storing them some bytes look like."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: SigMF's name for each format of a raw file.
RAW_FORMATS = {
    "cf32": "cf32_le",
    "ci16": "ci16_le",
    "ci8": "ci8",
    "cu8": "cu8",
    "cf64": "cf64_le",
    "ci32": "ci32_le",
    "cf32_be": "cf32_be",
    "ci16_be": "ci16_be",
}
WRITTEN_FORMATS = ("cf32", "ci16", "ci8", "cu8")
#: Suffixes that name a format.
TYPED_SUFFIXES = {
    **dict.fromkeys([".cf32", ".fc32", ".cfile"], "cf32"),
    **dict.fromkeys([".ci16", ".cs16", ".sc16"], "ci16"),
    **dict.fromkeys([".ci8", ".cs8", ".sc8"], "ci8"),
    ".cu8": "cu8",
}
RAW_SUFFIXES = TYPED_SUFFIXES | dict.fromkeys([".iq", ".raw", ".bin", ".dat"], "cf32")

#: The bytes from which a datatype is judged.
EVIDENCE_BYTES = 1 << 16
# The level is estimated anew in each group of this many bytes, so that bursts do not mislead.
GROUP_BYTES = 1024
# The bytes of the widest sample.
WIDEST = 16
# In bits for each byte. The right datatype leads by 0.5 or more for noise at any level that does
# not clip, while the scatter over EVIDENCE_BYTES is about 0.02.
LEAST_LEAD = 0.3


class sample_type:
    """A complex datatype, by its SigMF name. WAV's 24 bits are ci24_le."""

    def __init__(self, name: Any) -> None:
        match = re.fullmatch(r"c(f32|f64|i24(?=_le)|[iu](?:8|16|32))(?:_([lb])e)?", str(name))
        if not match:
            raise ValueError(
                f"its datatype must be complex, such as cf32_le or ci16_le, not {name!r}"
            )
        kind, self._width = match[1][0], int(match[1][1:]) // 8
        self.name: str = name
        #: The bytes of one sample.
        self.size = 2 * self._width
        order = ">" if match[2] == "b" else "<"
        self._part = np.dtype(f"{order}{kind}{4 if self._width == 3 else self._width}")
        self._full_scale = 1.0 if kind == "f" else 2.0 ** (8 * self._width - 1)
        self._zero = self._full_scale if kind == "u" else 0.0

    def _parts(self, data: bytes) -> NDArray[Any]:
        if self._width != 3:
            return np.frombuffer(data, self._part)
        # Each part is read with the byte before it, which the shift then drops.
        words: NDArray[Any] = np.ndarray(len(data) // 3, self._part, b"\0" + data, strides=(3,))
        parts: NDArray[Any] = words >> 8
        return parts

    def decode(self, data: bytes) -> NDArray[np.complex64]:
        """Whole samples, with a full scale of 1."""
        with np.errstate(all="ignore"):
            parts = self._parts(data).astype(np.float32)
        if self._part.kind != "f":
            parts -= self._zero
            parts /= self._full_scale
        return parts.view(np.complex64)

    def encode(self, samples: NDArray[np.complex64]) -> bytes:
        """For the WRITTEN_FORMATS. Integers clip at full scale."""
        parts: NDArray[Any] = samples.view(np.float32)
        if self._part.kind != "f":
            clipped = np.nan_to_num(parts).clip(-1, 1 - 1 / self._full_scale)
            parts = np.rint(clipped * self._full_scale + self._zero)
        return parts.astype(self._part).tobytes()

    def count_clipped(self, samples: NDArray[np.complex64]) -> int:
        """The samples that encode() cannot keep, since I or Q is beyond full scale."""
        if self._part.kind == "f":
            return 0
        return np.count_nonzero((abs(samples.real) > 1) | (abs(samples.imag) > 1))

    def bits_per_byte(self, data: bytes) -> float:
        """The length of a code for the data, if they are Gaussian samples of this type.

        Read as another type, the random low bytes of a sample land in the high ones, so the data
        seem to need nearly all their bits, or more.
        """
        parts = GROUP_BYTES // self._width
        with np.errstate(all="ignore"):
            values = self._parts(data[: len(data) - len(data) % (parts * self._width)])
            groups = values.astype(float).reshape(-1, parts) - self._zero
            rms = np.sqrt(np.mean(groups**2, axis=1, keepdims=True))
            if self._part.kind == "f":
                # A float's step follows its size. An exact zero counts as one of the usual size.
                sizes = np.where(groups == 0, rms, abs(groups))
                steps = np.spacing(sizes.astype(self._part)).astype(float)
                level = np.mean(np.log2(rms / steps), axis=1)
            else:
                level = np.log2(np.maximum(rms, 0.5))
        # Values whose squares overflow or vanish are no samples.
        entropy = np.where(np.isfinite(level), level, 1e3) + math.log2(2 * math.pi * math.e) / 2
        return float(np.median(entropy)) / self._width


def likely_format(data: bytes, assumed: sample_type) -> str | None:
    """The raw format that explains the data clearly better than the assumed type, if one does."""
    costs = {key: sample_type(name).bits_per_byte(data) for key, name in RAW_FORMATS.items()}
    best = min(costs, key=costs.__getitem__)
    # Random bytes need 8 bits each, and look like no datatype.
    return best if costs[best] + LEAST_LEAD < min(assumed.bits_per_byte(data), 8) else None


class datatype_check:
    """Gathers the first of a recording's bytes that are not silence, and judges their type."""

    def __init__(self, assumed: sample_type) -> None:
        self.likely: str | None = None
        self._assumed = assumed
        self._evidence = b""
        self._rest = b""
        self._done = False

    def add(self, data: bytes) -> None:
        if self._done:
            return
        data = self._rest + data
        # Silence is dropped in pieces that hold whole samples of every type.
        piece = 3 * GROUP_BYTES
        whole = len(data) - len(data) % piece
        pieces, self._rest = np.frombuffer(data, "u1", whole).reshape(-1, piece), data[whole:]
        # In silence nearly every byte is that of the sample before.
        is_silent = (pieces[:, WIDEST:] == pieces[:, :-WIDEST]).mean(axis=1) > 0.9
        self._evidence += pieces[~is_silent].tobytes()
        if len(self._evidence) >= EVIDENCE_BYTES:
            self.finish()

    def finish(self) -> None:
        if not self._done and self._evidence:
            self.likely = likely_format(self._evidence[:EVIDENCE_BYTES], self._assumed)
        self._done = True
