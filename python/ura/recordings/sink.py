# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a flowgraph's samples as SigMF or as raw IQ."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._native import __version__, air_format, code
from ..flowgraphs.python_block import kept_alive
from ..schemes.presets import as_code, describe
from .datatypes import RAW_FORMATS, RAW_SUFFIXES, TYPED_SUFFIXES, WRITTEN_FORMATS, sample_type
from .pipes import is_pipe, pipe_writer
from .writers import raw_writer, sigmf_writer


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


class recording_sink(kept_alive, gr.sync_block):
    """Writes its inputs as the channels of a SigMF recording, or of an archive if `path` is .sigmf.

    `code`, a code or a preset's name, and the receiver's `framing` are noted, so `receive` needs
    no flags. A pipe, "-" for standard output, and a file with a raw suffix such as .ci16 or .dat
    get the samples alone.
    `datatype` is that of the suffix unless it is given, or else cf32.

    Attributes:
        error: what stopped the writing, if anything did.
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
        self.check(path, sample_rate, code, datatype, channels)
        self._type = sample_type(RAW_FORMATS[written_format(Path(path), datatype)])
        gr.sync_block.__init__(self, "recording_sink", [np.complex64] * channels, None)
        self.error: OSError | None = None
        self._rate = sample_rate
        self._written = 0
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
            tuning = {} if frequency is None else {"core:frequency": frequency}
            self._writer = sigmf_writer(Path(path), overwrite, fields, tuning)

    @staticmethod
    def check(
        path: str | Path,
        sample_rate: float,
        code: code | str | None,
        datatype: str | None,
        channels: int,
        **_: Any,
    ) -> None:
        """Refuses bad arguments, and touches no file."""
        written_format(Path(path), datatype)
        if code is not None:
            as_code(code)
        if not 1 <= sample_rate <= 1e10 or not 1 <= channels <= 64:
            raise ValueError("sample_rate must be from 1 to 1e10, and channels from 1 to 64")

    def _note_gaps(self, writer: sigmf_writer, count: int) -> None:
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("rx_time")):
            match pmt.to_python(tag.value):
                case (int(seconds), float(fraction)) if 0 <= fraction < 1 and seconds >= 0:
                    index = round((seconds + Fraction(fraction)) * Fraction(self._rate))
                    writer.add_capture(self._written + tag.offset - self.nitems_read(0), index)

    def work(self, inputs: Any, _: Any) -> int:
        if self.error:
            return -1
        samples, stride = np.stack(inputs, axis=1), self._type.size * len(inputs)
        if isinstance(self._writer, sigmf_writer):
            self._note_gaps(self._writer, len(samples))
        try:
            count = self._writer.write(self._type.encode(samples), stride) // stride
        except OSError as error:
            self.error = OSError(error.errno, error.strerror, self._writer.name)
            return -1
        self._written += count
        return count

    def start(self) -> bool:
        """After a stop, as lock() and unlock() make one, the recording goes on where it ended."""
        try:
            if not self.error:
                self._writer.open()
        except OSError as error:
            self.error = error
        return True

    def stop(self) -> bool:
        try:
            self._writer.close()
        except OSError as error:
            self.error = self.error or error
        return True
