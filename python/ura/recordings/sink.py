# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a flowgraph's samples as SigMF."""

import io
import os
import re
import shutil
import tarfile
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._native import __version__, air_format, code
from ..optional import need
from ..presets import as_code, describe
from ..python_block import kept_alive
from .reader import RAW_FORMATS, RAW_SUFFIXES, full_scale, part_type

WRITTEN_FORMATS = tuple(RAW_FORMATS)
MOST_CAPTURES = 10000


class recording_sink(kept_alive, gr.sync_block):
    """Writes its inputs as the channels of a SigMF recording, or of an archive if `path` is .sigmf.

    `code`, a code or a preset's name, is noted so that a receiver needs no flags. The metadata is
    written first, so that a recording which is cut off still opens.

    Attributes:
        error: what stopped the writing, if anything did.
    """

    def __init__(
        self,
        path: str | Path,
        sample_rate: float = 1e6,
        code: code | str | None = None,
        datatype: str = "cf32",
        channels: int = 1,
        frequency: float | None = None,
        overwrite: bool = False,
    ) -> None:
        if datatype not in WRITTEN_FORMATS:
            raise ValueError(
                f"datatype must be one of {', '.join(WRITTEN_FORMATS)}, not {datatype!r}"
            )
        if not 1 <= sample_rate <= 1e10 or not 1 <= channels <= 64:
            raise ValueError("sample_rate must be from 1 to 1e10, and channels from 1 to 64")
        gr.sync_block.__init__(self, "recording_sink", [np.complex64] * channels, None)
        self.error: OSError | None = None
        self._rate = sample_rate
        self._written = 0
        self._part = part_type(RAW_FORMATS[datatype])
        self._tuning = {} if frequency is None else {"core:frequency": frequency}
        fields = {
            "core:datatype": RAW_FORMATS[datatype],
            "core:sample_rate": sample_rate,
            "core:num_channels": channels,
            "core:recorder": f"gr-ura {__version__}",
        }
        if code is not None:
            fields |= self._waveform_fields(code)
        self._handle = need("sigmf", "SigMF recordings").SigMFFile(global_info=fields)
        self._handle.add_capture(0, dict(self._tuning))
        self._open(Path(path), overwrite)

    def _waveform_fields(self, waveform: code | str) -> dict[str, Any]:
        return {
            "core:extensions": [{"name": "ura", "version": "1.0.0", "optional": True}],
            "ura:format_version": air_format.version,
            "ura:air_rate": self._rate,
            "ura:code": describe(as_code(waveform)),
            **({"ura:preset": waveform} if isinstance(waveform, str) else {}),
        }

    def _open(self, path: Path, overwrite: bool) -> None:
        if path.suffix.lower() in (*RAW_SUFFIXES, ".gz", ".xz", ".zip"):
            raise ValueError(f"recordings are written as .sigmf-meta or .sigmf, not as {path}")
        base = Path(re.sub(r"\.sigmf(-meta|-data)?$", "", str(path)))
        self._archive = path if path.suffix == ".sigmf" else None
        pair = [Path(f"{base}.sigmf-meta"), Path(f"{base}.sigmf-data")]
        for each in [self._archive] if self._archive else pair:
            if each.exists() and not overwrite:
                raise FileExistsError(f"{each} exists; choose another name, or ask to overwrite it")
        if self._archive:
            folder = Path(tempfile.mkdtemp(prefix=f"{base.name}-", dir=base.parent))
            pair = [folder / each.name for each in pair]
        self._meta, self._data = pair
        self._file = self._data.open("wb", buffering=0)
        self._write_metadata()

    def _write_metadata(self) -> None:
        draft = self._meta.with_name(self._meta.name + ".part")
        draft.write_text(self._handle.dumps() + "\n", encoding="utf-8")
        os.replace(draft, self._meta)

    def _note_gaps(self, count: int) -> None:
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("rx_time")):
            match pmt.to_python(tag.value):
                case (int(seconds), float(fraction)) if 0 <= fraction < 1 and seconds >= 0:
                    index = round((seconds + Fraction(fraction)) * Fraction(self._rate))
                    if len(self._handle.get_captures()) < MOST_CAPTURES:
                        self._handle.add_capture(
                            self._written + tag.offset - self.nitems_read(0),
                            {"core:global_index": index, **self._tuning},
                        )

    def work(self, inputs: Any, _: Any) -> int:
        if self.error:
            return -1
        parts = np.stack(inputs, axis=1).view(np.float32)
        if self._part.kind != "f":
            zero, step = full_scale(self._part)
            parts = np.rint(np.nan_to_num(parts).clip(-1, 1 - 1 / step) * step + zero)
        self._note_gaps(len(parts))
        rest = memoryview(parts.astype(self._part).tobytes())
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self.error = OSError(error.errno, error.strerror, str(self._data))
            return -1
        self._written += len(parts)
        return len(parts)

    def start(self) -> bool:
        """After a stop, as lock() and unlock() make one, the recording goes on where it ended."""
        if self._file.closed and not self.error:
            try:
                if self._archive:
                    self._unpack(self._archive)
                self._file = self._data.open("ab", buffering=0)
            except OSError as error:
                self.error = error
        return True

    def _unpack(self, source: Path) -> None:
        self._data.parent.mkdir()
        with tarfile.open(source) as archive, self._data.open("wb") as data:
            shutil.copyfileobj(
                archive.extractfile(f"{source.stem}/{self._data.name}") or io.BytesIO(), data
            )
        self._write_metadata()

    def stop(self) -> bool:
        if not self._file.closed:
            try:
                self._file.close()
                self._write_metadata()
                if self._archive:
                    self._pack(self._archive)
            except OSError as error:
                self.error = self.error or error
        return True

    def _pack(self, target: Path) -> None:
        draft = self._meta.with_name("archive")
        with tarfile.open(draft, "w", format=tarfile.PAX_FORMAT) as archive:
            for each in (self._meta, self._data):
                archive.add(each, f"{target.stem}/{each.name}")
        os.replace(draft, target)
        self._meta.unlink()
        self._data.unlink()
        self._meta.parent.rmdir()
