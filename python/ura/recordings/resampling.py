# SPDX-License-Identifier: GPL-3.0-or-later
"""Taking a band out of a recording, at another sample rate."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.gnu_radio import require_blocks
from ..support.numbers import real

MOST_RATIO = 256
# The filter is a brick wall at half the narrower rate, blurred by a Gaussian of this deviation, in
# units of that rate. It is then within 1e-4 of 1 up to 0.4, and of 0 from 0.6.
EDGE = 0.025
# The width of the band that the filter does not stop, in the same units.
BAND = 1.25
# Its impulse response is under 1e-7 this many of the narrower rate's samples from the peak.
REACH = 32
# Transforms of this length stay in the cache, and hold back only about 7000 samples of output.
TRANSFORM_LENGTH = 1 << 14

Samples = NDArray[np.complex64]


def check_ratio(from_rate: float, to_rate: float) -> None:
    if not 1 / MOST_RATIO <= to_rate / from_rate <= MOST_RATIO:
        raise ValueError(
            f"cannot resample {from_rate:g} to {to_rate:g} S/s: the limit is {MOST_RATIO} to 1"
        )


def _phasor(cycles: Any) -> Any:
    return np.exp(2j * np.pi * (cycles % 1))


def _fast_length(most: float) -> int:
    """The largest length up to `most` that is a power of two times 1, 3, 5, 9 or 15."""
    return max(factor << int(math.log2(most / factor)) for factor in (1, 3, 5, 9, 15))


class band_resampler:
    """Moves `offset` Hz to the centre, and changes the rate by any ratio, with no delay.

    Each block of input is transformed, and the band's bins are evaluated at the output's instants
    by Bluestein's chirp z-transform. Those instants are kept as exact fractions. GNU Radio's
    arbitrary resampler holds its ratio in a float, so its times drift by microseconds a minute.
    """

    def __init__(self, from_rate: float, to_rate: float, offset: float, channels: int) -> None:
        check_ratio(from_rate, to_rate)
        #: Input samples for each output sample.
        self.step = Fraction(from_rate) / Fraction(to_rate)
        step, self._channels = float(self.step), channels
        self._shift = Fraction(offset) / Fraction(from_rate)
        narrower = min(1.0, 1 / step)
        self._margin = math.ceil(REACH / narrower)
        # When interpolating by much, a block must still be long beside its margins.
        length = TRANSFORM_LENGTH << max(0, math.ceil(-math.log2(16 * step)))
        self._size = _fast_length((length - 1) / (BAND * narrower + 1 / step))
        self._outputs = int((self._size - 2 * self._margin - 1) / step)
        count = int(BAND * narrower * self._size)
        bins = round(self._shift * self._size) - count // 2 + np.arange(count)
        self._bins = bins % self._size
        # Of each bin after the shift, in cycles for each input sample.
        self._frequencies = bins / self._size - float(self._shift)
        distances = (abs(self._frequencies) / narrower - 0.5) / (EDGE * math.sqrt(2))
        response = np.array([math.erfc(each) / 2 for each in distances]) / self._size

        def chirp(index: NDArray[Any]) -> Any:
            return _phasor(index**2 * (step / self._size / 2))

        outputs, lags = np.arange(self._outputs), np.arange(length)
        self._before = response * chirp(np.arange(count))
        self._kernel = np.fft.fft(chirp(np.where(lags < self._outputs, lags, lags - length)).conj())
        self._after = chirp(outputs) * _phasor(self._frequencies[0] * step * outputs)
        self.restart(Fraction(0))

    def restart(self, lead: Fraction) -> None:
        """Begins a new stream, whose first output is `lead` input samples after its first input."""
        self._next = lead
        self._first = -self._margin
        self._end = 0
        self._held: list[Samples] = [np.zeros((self._channels, self._margin), np.complex64)]

    def push(self, samples: Samples) -> Iterator[Samples]:
        """Takes [channels, any number] and gives the output that is complete."""
        self._held.append(samples)
        self._end += samples.shape[1]
        while self._end >= math.floor(self._next) - self._margin + self._size:
            yield self._block()

    def finish(self) -> Iterator[Samples]:
        """The rest of the output, up to the instant at which the input ends."""
        self._held.append(np.zeros((self._channels, self._size), np.complex64))
        while (left := math.ceil((self._end - self._next) / self.step)) > 0:
            yield self._block()[:, :left]

    def _block(self) -> Samples:
        start = math.floor(self._next) - self._margin
        held = np.concatenate(self._held, axis=1) if len(self._held) > 1 else self._held[0]
        held = held[:, start - self._first :]
        self._held, self._first = [held], start
        block = held[:, : self._size]
        # One sample that is not finite would spoil the whole block.
        if not np.isfinite(block).all():
            block = np.where(np.isfinite(block), block, 0)
        cycles = self._frequencies * float(self._next - start) - float(self._shift * start % 1)
        self._next += self._outputs * self.step
        with np.errstate(all="ignore"):
            band = np.fft.fft(block)[:, self._bins] * (self._before * _phasor(cycles))
            spread = np.fft.ifft(np.fft.fft(band, len(self._kernel)) * self._kernel)
            result: Samples = (spread[:, : self._outputs] * self._after).astype(np.complex64)
        return result


def resampler(from_rate: float, to_rate: float) -> Any:
    """A block for any stream, which keeps the middle 80% of the narrower band flat.

    It delays the samples, and not their tags. For a recording, give recording_source the rate.
    """
    require_blocks("resampler()")
    from gnuradio import filter as gr_filter

    from_rate, to_rate = real("from_rate", from_rate), real("to_rate", to_rate)
    check_ratio(from_rate, to_rate)
    ratio = Fraction(to_rate / from_rate)
    if abs(ratio.limit_denominator(256) / ratio - 1) < 1e-9 and ratio < 4:
        ratio = ratio.limit_denominator(256)
        branches = ratio.numerator
    else:
        branches = 0
    narrower = min(from_rate, to_rate)
    arms = branches or 64
    taps = gr_filter.firdes.low_pass_2(arms, arms * from_rate, 0.5 * narrower, 0.16 * narrower, 70)
    if branches:
        return gr_filter.rational_resampler_ccf(ratio.numerator, ratio.denominator, taps)
    return gr_filter.pfb_arb_resampler_ccf(float(ratio), taps, arms)
