# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming a recording into a flowgraph, at the rate that is wanted."""

import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import filter as gr_filter
from gnuradio import gr
from numpy.typing import NDArray

from ..python_block import kept_alive
from .reader import recording


class recording_source(kept_alive, gr.sync_block):
    """Plays a recording once, on one output a channel. Gaps in it become `rx_time` tags.

    Attributes:
        error: what stopped the reading, if anything did.
        hold: a function; while it returns True, no more samples are given.
    """

    def __init__(self, source: recording | str | Path, raw_format: str | None = None) -> None:
        self.recording = source if isinstance(source, recording) else recording(source, raw_format)
        outputs = [np.complex64] * self.recording.channels
        gr.sync_block.__init__(self, "recording_source", in_sig=None, out_sig=outputs)
        self.error: OSError | None = None
        self.hold: Callable[[], bool] = lambda: False
        self._blocks = self.recording.blocks()
        self._rest: NDArray[np.complex64] = np.zeros((1, 0), np.complex64)
        # GNU Radio's own count of items starts again from 0 in unlock().
        self._position = 0
        # The radio's number of a sample less its position here, if the recording gives it.
        self._index_offset: int | None = None
        self._time_is_due = False
        for channel in range(self.recording.channels):
            self.set_min_output_buffer(channel, 1 << 17)

    def start(self) -> bool:
        """unlock() throws away the samples in GNU Radio's buffers, which is a gap like others."""
        self._time_is_due = True
        return True

    def _tag_time(self) -> None:
        if (first := self.recording.indices.get(self._position)) is not None:
            self._index_offset, self._time_is_due = first - self._position, True
        if self._time_is_due and self._index_offset is not None and self.recording.sample_rate:
            self._time_is_due = False
            index = self._position + self._index_offset
            seconds, fraction = divmod(index / Fraction(self.recording.sample_rate), 1)
            value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(float(fraction)))
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), value)

    def work(self, _: Any, outputs: Any) -> int:
        if self.hold():
            time.sleep(0.01)
            return 0
        if not self._rest.size:
            try:
                self._rest = next(self._blocks)
            except StopIteration:
                return -1
            except OSError as error:
                self.error = error
                return -1
        self._tag_time()
        count: int = min(len(outputs[0]), self._rest.shape[1])
        for output, samples in zip(outputs, self._rest, strict=True):
            output[:count] = samples[:count]
        self._rest = self._rest[:, count:]
        self._position += count
        return count


def resampler(from_rate: float, to_rate: float) -> Any:
    """A block that changes the rate and keeps the middle 80% of the narrower band flat."""
    if not 1 / 256 <= to_rate / from_rate <= 256:
        raise ValueError(f"cannot resample {from_rate:g} to {to_rate:g} S/s: the limit is 256 to 1")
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
