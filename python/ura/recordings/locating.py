# SPDX-License-Identifier: GPL-3.0-or-later
"""From what a user names to the recording that is meant."""

import contextlib
import re
from pathlib import Path

from .archives import ARCHIVE_SUFFIXES, MAGIC_BYTES, archive, is_archive
from .dataset import MOST_METADATA_BYTES, Fields, data_name, dataset, parse_metadata
from .datatypes import RAW_FORMATS, RAW_SUFFIXES
from .pipes import is_pipe, pipe_reader
from .wav import is_wav, wav_file, wav_pipe


def locate(path: Path, raw_format: str | None, wait: bool) -> dataset | archive:
    """`wait` lets it wait for a pipe's first bytes, to see whether they are WAV."""
    if raw_format is not None and raw_format not in RAW_FORMATS:
        raise ValueError(f"a raw format is one of {', '.join(RAW_FORMATS)}, not {raw_format!r}")
    if is_pipe(path):
        return _pipe(path, raw_format, wait)
    name = str(path)
    base = re.sub(r"\.sigmf-(meta|data)$", "", name)
    meta, packed = Path(base + ".sigmf-meta"), Path(base + ".sigmf")
    if raw_format is not None and name.endswith(".sigmf-meta"):
        path = Path(base + ".sigmf-data")
    if name.lower().endswith(ARCHIVE_SUFFIXES):
        if raw_format is not None:
            raise ValueError("it is an archive, whose metadata gives the format; give none")
        return archive(path)
    if raw_format is None and (base != name or meta.exists()):
        return _pair(meta)
    if not path.exists() and packed.exists():
        return archive(packed)
    with path.open("rb") as file:
        start = file.read(MAGIC_BYTES)
    if raw_format is None and (is_wav(start) or path.suffix.lower() == ".wav"):
        return wav_file(path)
    if (raw_format := raw_format or RAW_SUFFIXES.get(path.suffix.lower())) is None:
        raise ValueError(f"it is not SigMF or WAV; give its raw format: {', '.join(RAW_FORMATS)}")
    return dataset(lambda: path.open("rb"), path.stat().st_size, _raw_fields(raw_format))


def _raw_fields(raw_format: str) -> Fields:
    return {"core:datatype": RAW_FORMATS[raw_format]}


def _pair(meta: Path) -> dataset:
    with meta.open("rb") as file:
        text = file.read(min(meta.stat().st_size, MOST_METADATA_BYTES) + 1)
    fields, captures = parse_metadata(text)
    data = meta.parent / data_name(fields, meta.name)
    if fields.get("core:metadata_only") and not data.exists():
        raise ValueError("it is metadata only, and has no samples")
    data.open("rb").close()
    return dataset(lambda: data.open("rb"), data.stat().st_size, fields, captures)


def _pipe(path: Path, raw_format: str | None, wait: bool) -> dataset:
    pipe, suffix = pipe_reader(path), path.suffix.lower()
    raw_format = raw_format or RAW_SUFFIXES.get(suffix)
    if raw_format is None and (wait or suffix == ".wav"):
        start = pipe.peek(MAGIC_BYTES)
        if is_wav(start) or suffix == ".wav":
            return wav_pipe(pipe, path.name)
        if is_archive(start):
            raise ValueError("an archive cannot be read from a pipe; give its file")
    return dataset(lambda: contextlib.closing(pipe), None, _raw_fields(raw_format or "cf32"))
