# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a flowgraph's samples as SigMF or as raw IQ."""

import contextlib
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._blocks import _shares_its_sources
from .._native import __version__, air_format, code
from ..flowgraphs.python_block import kept_alive
from ..link.payloads import printable
from ..schemes.presets import as_code, describe
from ..support.numbers import real, whole
from .datatypes import RAW_FORMATS, RAW_SUFFIXES, TYPED_SUFFIXES, WRITTEN_FORMATS, sample_type
from .pipes import is_pipe, pipe_writer
from .reader import FREQUENCIES, MOST_CHANNELS, MOST_INDEX, Samples
from .writers import pair_writer, raw_writer, sigmf_writer


def written_format(path: Path, datatype: str | None) -> str:
    named = TYPED_SUFFIXES.get(path.suffix.lower())
    datatype = datatype or named or "cf32"
    if datatype not in WRITTEN_FORMATS:
        raise ValueError(f"datatype must be one of {', '.join(WRITTEN_FORMATS)}, not {datatype!r}")
    if named not in (None, datatype):
        raise ValueError(f"{path} would be read as {named}, so it cannot be written as {datatype}")
    return datatype


def waveform_fields(waveform: code | str, sample_rate: float) -> dict[str, Any]:
    """The fields of docs/ura.sigmf-ext.md."""
    return {
        "core:extensions": [{"name": "ura", "version": "1.0.0", "optional": True}],
        "ura:format_version": air_format.version,
        "ura:air_rate": sample_rate,
        "ura:code": describe(as_code(waveform)),
        **({"ura:preset": waveform} if isinstance(waveform, str) else {}),
    }


def time_of(value: Any) -> Fraction | None:
    """The seconds in an rx_time tag, or None if it holds something else."""
    with contextlib.suppress(ValueError):  # Some PMTs have no counterpart in Python.
        match pmt.to_python(value):
            case (int(seconds), float(fraction)) if 0 <= fraction < 1 and seconds >= 0:
                return seconds + Fraction(fraction)
    return None


class recording_sink(kept_alive, gr.sync_block):
    """Writes its inputs as the channels of a SigMF recording, or of an archive if `path` is .sigmf.

    `code`, a code or a preset's name, and the receiver's `framing` are noted, so `receive` needs
    no flags. A pipe, "-" for standard output, and a file with a raw suffix such as .ci16 or .dat
    get the samples alone.
    `datatype` is that of the suffix unless it is given, or else cf32.

    If the writing fails, as on a full disk, the cause is logged and the recording ends there. The
    sink then discards its input, so that the flowgraph's other branches go on. If there are none,
    it ends the flowgraph.

    Attributes:
        error: what stopped the writing, if anything did.
        written: the samples of each channel that were recorded.
        dropped: those that were discarded after an error.
        clipped: the samples of all channels that were too large for an integer datatype.
        is_quiet: set it if you show `error` yourself, so that it is not logged too.
    """

    def __init__(
        self,
        path: str | Path,
        sample_rate: float = 1e6,
        code: code | str | None = None,
        datatype: str | None = None,
        channels: int = 1,
        frequency: float | None = None,
        overwrite: bool = False,
        framing: str = "beacon",
    ) -> None:
        if framing not in ("beacon", "clock"):
            raise ValueError(f'framing must be "beacon" or "clock", not {framing!r}')
        self.check(path, sample_rate, code, datatype, channels, frequency)
        sample_rate, channels = real("sample_rate", sample_rate), whole("channels", channels)
        self._type = sample_type(RAW_FORMATS[written_format(Path(path), datatype)])
        gr.sync_block.__init__(self, "recording_sink", [np.complex64] * channels, None)
        self.error: OSError | None = None
        self.written = self.dropped = self.clipped = 0
        self.is_quiet = False
        self._rate = Fraction(sample_rate)
        self._writer: pipe_writer | raw_writer
        if is_pipe(path):
            self._writer = pipe_writer(path)
        elif Path(path).suffix.lower() in RAW_SUFFIXES:
            self._writer = raw_writer(Path(path), overwrite)
        else:
            fields = {
                "core:datatype": self._type.name,
                "core:sample_rate": sample_rate,
                "core:num_channels": channels,
                "core:recorder": f"gr-ura {__version__}",
                **({} if code is None else waveform_fields(code, sample_rate)),
                **({"ura:framing": framing} if code is not None and framing == "clock" else {}),
            }
            tuning = {} if frequency is None else {"core:frequency": real("frequency", frequency)}
            self._writer = sigmf_writer(Path(path), overwrite, fields, tuning)

    @staticmethod
    def check(
        path: str | Path,
        sample_rate: float,
        code: code | str | None,
        datatype: str | None,
        channels: int,
        frequency: float | None = None,
        **_: Any,
    ) -> None:
        """Refuses bad arguments, and touches no file."""
        written_format(Path(path), datatype)
        if code is not None:
            as_code(code)
        rate, count = real("sample_rate", sample_rate), whole("channels", channels)
        if not 1 <= rate <= 1e10 or not 1 <= count <= MOST_CHANNELS:
            raise ValueError(
                f"sample_rate must be from 1 to 1e10, and channels from 1 to {MOST_CHANNELS}"
            )
        low, high = FREQUENCIES
        if frequency is not None and not low <= real("frequency", frequency) <= high:
            raise ValueError(f"frequency must be from {low:g} to {high:g}, not {frequency}")

    def _gaps(self, count: int) -> dict[int, int]:
        """For those of the next samples that have a time: their number in the radio's stream."""
        gaps = {}
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("rx_time")):
            if (time := time_of(tag.value)) is not None and time * self._rate <= MOST_INDEX:
                gaps[tag.offset - self.nitems_read(0)] = round(time * self._rate)
        return gaps

    def _write(self, samples: Samples) -> None:
        stride = self._type.size * samples.shape[1]
        count = self._writer.write(self._type.encode(samples), stride) // stride
        self.written += count
        clipped = self._type.count_clipped(samples[:count])
        if clipped and not self.clipped:
            gr.logger("recording_sink").warn(
                f"{printable(self._writer.name)}: samples beyond a full scale of 1 are clipped in "
                f"{self._type.name}; scale them down, or record in cf32"
            )
        self.clipped += clipped

    def _record(self, samples: Samples) -> None:
        """As many as there is room for. Each gap is noted before the samples that follow it."""
        if not isinstance(self._writer, pair_writer):
            self._write(samples)
            return
        gaps, before = self._gaps(len(samples)), self.written
        for start, end in itertools.pairwise(sorted({0, *gaps, len(samples)})):
            if start in gaps:
                self._writer.metadata.add_capture(self.written, gaps[start])
            self._write(samples[start:end])
            if self.written < before + end:
                break

    def _fail(self, error: OSError, consequence: str = "") -> None:
        is_first, self.error = self.error is None, self.error or error
        # A program that sets is_quiet shows `error`, and that holds only the first.
        if not (self.is_quiet and is_first):
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            gr.logger("recording_sink").error(printable(cause + consequence))

    def work(self, inputs: Any, _: Any) -> int:
        if self.error:
            if not _shares_its_sources(self.gateway):
                return -1
            self.dropped += len(inputs[0])
            return len(inputs[0])
        before = self.written
        try:
            self._record(np.stack(inputs, axis=1))
        except OSError as error:
            error.filename = error.filename or self._writer.name
            goes_on = _shares_its_sources(self.gateway)
            if isinstance(error, BrokenPipeError) and not goes_on:
                self.error = error  # Its reader wants no more, which is how a pipeline ends.
            else:
                rest = ", and the rest of the flowgraph goes on" if goes_on else ""
                self._fail(error, f"; the recording ends after {self.written} samples{rest}")
        return self.written - before

    def start(self) -> bool:
        """After a stop, as lock() and unlock() make one, the recording goes on where it ended."""
        try:
            if not self.error:
                self._writer.open()
        except OSError as error:
            self._fail(
                error, "; nothing more is recorded" if self.written else "; nothing is recorded"
            )
        return True

    def stop(self) -> bool:
        try:
            self._writer.close()
        except OSError as error:
            self._fail(error)
        return True
