# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's samples with their times, tuned and resampled as a receiver wants them."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from ..support.numbers import real
from .reader import Samples, recording
from .resampling import band_resampler, check_ratio

#: Samples as [channels, any number], and the radio's time of the first in seconds, if it is known.
Piece = tuple[Samples, Fraction | None]


class playback:
    """Gives a recording at `sample_rate`, with `frequency` at the centre. None changes nothing.

    Iterating gives pairs of samples, as [channels, any number], and the radio's time of the first,
    or None. Those are the arguments of stream_decoder.push().

    Sample n of the output lies at n / sample_rate of the radio's time, also after a gap.
    """

    def __init__(
        self, source: recording, sample_rate: float | None = None, frequency: float | None = None
    ) -> None:
        sample_rate = None if sample_rate is None else real("sample_rate", sample_rate)
        if sample_rate is not None and not 1 <= sample_rate <= 1e10:
            raise ValueError(f"sample_rate must be from 1 to 1e10, not {sample_rate:g}")
        self._source = source
        self._file_rate = source.sample_rate or sample_rate or 1.0
        self.sample_rate = sample_rate or self._file_rate
        check_ratio(self._file_rate, self.sample_rate)
        self._offsets = {0: 0.0} if frequency is None else source.offsets_of(frequency)
        self._is_timed = bool(source.indices and (source.sample_rate or sample_rate))
        self._time = Fraction(0)

    def __iter__(self) -> Iterator[Piece]:
        """An empty piece means that a pipe is silent."""
        converter: band_resampler | None = None
        # The next sample's place in the file, and its number in the radio's stream.
        position, index = 0, 0
        offset: float | None = None
        for block in self._source.poll():
            if not block.size:
                yield block, None
                continue
            state = self._source.indices.get(position, index), self._offsets.get(position, offset)
            if position == 0 or state != (index, offset):
                if converter:
                    yield from self._timed(converter.finish())
                if position == 0 or state[1] != offset:
                    converter = self._converter(state[1] or 0.0)
                index, offset = state
                self._restart(converter, index)
            position, index = position + block.shape[1], index + block.shape[1]
            if offset is None:
                block[:] = 0  # The radio is tuned elsewhere.
            yield from self._timed(converter.push(block) if converter else [block])
        if converter:
            yield from self._timed(converter.finish())

    def _converter(self, offset: float) -> band_resampler | None:
        if self._file_rate == self.sample_rate and not offset:
            return None
        return band_resampler(self._file_rate, self.sample_rate, offset, self._source.channels)

    def _restart(self, converter: band_resampler | None, index: int) -> None:
        first = math.ceil(index / converter.step) if converter else index
        if converter:
            converter.restart(first * converter.step - index)
        self._time = first / Fraction(self.sample_rate)

    def _timed(self, blocks: Iterable[Samples]) -> Iterator[Piece]:
        for block in blocks:
            yield block, self._time if self._is_timed else None
            self._time += block.shape[1] / Fraction(self.sample_rate)
