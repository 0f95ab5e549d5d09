# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming a recording into a flowgraph."""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..flowgraphs.python_block import kept_alive
from .archives import ARCHIVE_SUFFIXES
from .dataset import number
from .playback import Piece, playback
from .reader import Samples, recording


def play(
    first: recording,
    with_others: bool,
    sample_rate: float | None,
    frequency: float | None,
    warn: Callable[[str], object],
) -> Iterator[Piece]:
    """A recording, and perhaps the archive's others, with a warning for all that is wrong."""
    for each in first.each() if with_others else [first]:
        try:
            if each.channels != first.channels:
                raise ValueError(f"{each.label}: its channels differ from the first recording's")
            pieces = playback(each, sample_rate or first.sample_rate, frequency)
        except ValueError as error:
            warn(str(error))
            continue
        doubt = None
        for piece in pieces:
            # A pipe may never end, so this cannot wait.
            if not doubt and (doubt := each.doubt):
                warn(f"{each.label}: {doubt}")
            yield piece
        for remark in filter(None, [None if doubt else each.doubt, each.damage]):
            warn(f"{each.label}: {remark}")
    for reason in first.unreadable if with_others else []:
        warn(reason)


class recording_source(kept_alive, gr.sync_block):
    """Plays a recording or a pipe once, on one output a channel. Gaps become `rx_time` tags.

    It is resampled to `sample_rate`, and `frequency` is moved to the centre, where those are given.
    `file_rate` and `centre_frequency` replace what the file says of itself. An archive's
    recordings are played in turn, unless `only` names one, or `source` is a `recording`.

    Attributes:
        error: what stopped the reading, if anything did.
        hold: a function; while it returns True, no more samples are given.
        is_quiet: if set, nothing is logged.
    """

    def __init__(
        self,
        source: recording | str | Path,
        raw_format: str | None = None,
        sample_rate: float | None = None,
        frequency: float | None = None,
        file_rate: float | None = None,
        centre_frequency: float | None = None,
        only: str | None = None,
    ) -> None:
        self.recording = (
            source
            if isinstance(source, recording)
            else recording(source, raw_format, file_rate, centre_frequency, only or None, False)
        )
        self._rate = Fraction(playback(self.recording, sample_rate, frequency).sample_rate)
        outputs = [np.complex64] * self.recording.channels
        gr.sync_block.__init__(self, "recording_source", in_sig=None, out_sig=outputs)
        self.error: OSError | ValueError | None = None
        self.hold: Callable[[], bool] = lambda: False
        self.is_quiet = False
        # The generator must not refer to the block, or the two would never be freed.
        self._warnings: list[str] = []
        self._pieces = play(
            self.recording,
            source is not self.recording,
            sample_rate,
            frequency,
            self._warnings.append,
        )
        self._rest: Samples = np.zeros((1, 0), np.complex64)
        # Of the next sample, if the recording gives times.
        self._time: Fraction | None = None
        self._time_is_due = False
        for channel in range(self.recording.channels):
            self.set_min_output_buffer(channel, 1 << 17)

    @staticmethod
    def check(path: str | Path, **arguments: Any) -> None:
        """Refuses bad arguments, and a file that exists and cannot be played.

        A file that is not there yet may be made before the flowgraph runs. An archive is left
        alone, since listing one can take long.
        """
        for name in ("sample_rate", "file_rate"):
            number(arguments, name, None, 1, 1e10)
        if Path(path).is_file() and not str(path).lower().endswith(ARCHIVE_SUFFIXES):
            recording_source(path, **arguments)

    def start(self) -> bool:
        """unlock() throws away the samples in GNU Radio's buffers, which is a gap like others."""
        self._time_is_due = True
        return True

    def _tag_time(self, now: Fraction) -> None:
        seconds, fraction = divmod(now, 1)
        value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(float(fraction)))
        self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"), value)

    def _refill(self) -> bool:
        """Returns False at the end."""
        try:
            self._rest, now = next(self._pieces)
        except StopIteration:
            return False
        except (OSError, ValueError) as error:
            self.error = error
            self._warnings.append(str(error))
            return False
        if self._rest.size and now != self._time:
            self._time, self._time_is_due = now, True
        return True

    def work(self, _: Any, outputs: Any) -> int:
        if self.hold():
            time.sleep(0.01)
            return 0
        goes_on = self._rest.size or self._refill()
        while self._warnings:
            warning = self._warnings.pop(0)
            if not self.is_quiet:
                gr.logger("recording_source").warn(warning)
        if not self._rest.size:
            return 0 if goes_on else -1
        count: int = min(len(outputs[0]), self._rest.shape[1])
        if self._time is not None:
            if self._time_is_due:
                self._tag_time(self._time)
            self._time, self._time_is_due = self._time + count / self._rate, False
        for output, samples in zip(outputs, self._rest, strict=True):
            output[:count] = samples[:count]
        self._rest = self._rest[:, count:]
        return count
