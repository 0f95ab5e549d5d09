# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that take samples: raw, a SigMF pair, or a SigMF archive.

Like a pipe_writer, each has a `name`, write(), and open() to go on after close().
"""

import io
import os
import re
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from ..support.optional import need
from .dataset import Fields

MOST_CAPTURES = 10000


def refuse_to_overwrite(*paths: Path) -> None:
    for each in paths:
        if each.exists():
            raise FileExistsError(f"{each} exists; choose another name, or ask to overwrite it")


class raw_writer:
    def __init__(self, path: Path, overwrite: bool) -> None:
        if not overwrite:
            refuse_to_overwrite(path)
        self.name = str(path)
        self._data = path
        self._file = path.open("wb", buffering=0)

    def write(self, data: bytes, _stride: int) -> int:
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]
        return len(data)

    def open(self) -> None:
        if self._file.closed:
            self._file = self._data.open("ab", buffering=0)

    def close(self) -> None:
        self._file.close()


class sigmf_writer(raw_writer):
    """The metadata is written first, so that a recording which is cut off still opens."""

    def __init__(self, path: Path, overwrite: bool, fields: Fields, tuning: Fields) -> None:
        if path.suffix.lower() in (".gz", ".xz", ".zip", ".wav"):
            raise ValueError(f"recordings are written as .sigmf-meta, .sigmf or raw, not as {path}")
        self._tuning = tuning
        self._handle: Any = need("sigmf", "SigMF recordings").SigMFFile(global_info=fields)
        self._handle.add_capture(0, dict(tuning))
        base = Path(re.sub(r"\.sigmf(-meta|-data)?$", "", str(path)))
        self._archive = path if path.suffix == ".sigmf" else None
        pair = [Path(f"{base}.sigmf-meta"), Path(f"{base}.sigmf-data")]
        if not overwrite:
            refuse_to_overwrite(*([self._archive] if self._archive else pair))
        if self._archive:
            folder = Path(tempfile.mkdtemp(prefix=f"{base.name}-", dir=base.parent))
            pair = [folder / each.name for each in pair]
        self._meta = pair[0]
        super().__init__(pair[1], overwrite=True)
        self._write_metadata()

    def add_capture(self, start: int, global_index: int) -> None:
        if len(self._handle.get_captures()) < MOST_CAPTURES:
            self._handle.add_capture(start, {"core:global_index": global_index, **self._tuning})

    def _write_metadata(self) -> None:
        draft = self._meta.with_name(self._meta.name + ".part")
        draft.write_text(self._handle.dumps() + "\n", encoding="utf-8")
        os.replace(draft, self._meta)

    def open(self) -> None:
        if self._file.closed and self._archive:
            self._unpack(self._archive)
        super().open()

    def close(self) -> None:
        if not self._file.closed:
            super().close()
            self._write_metadata()
            if self._archive:
                self._pack(self._archive)

    def _unpack(self, source: Path) -> None:
        self._data.parent.mkdir()
        with tarfile.open(source) as archive, self._data.open("wb") as data:
            shutil.copyfileobj(
                archive.extractfile(f"{source.stem}/{self._data.name}") or io.BytesIO(), data
            )
        self._write_metadata()

    def _pack(self, target: Path) -> None:
        draft = self._meta.with_name("archive")
        with tarfile.open(draft, "w", format=tarfile.PAX_FORMAT) as archive:
            for each in (self._meta, self._data):
                archive.add(each, f"{target.stem}/{each.name}")
        os.replace(draft, target)
        self._meta.unlink()
        self._data.unlink()
        self._meta.parent.rmdir()
