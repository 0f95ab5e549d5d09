# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding a recording's files, reading its metadata, and decoding its samples."""

import contextlib
import itertools
import json
import lzma
import math
import re
import tarfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._native import air_format, code
from ..optional import need
from ..presets import from_description, preset

RAW_FORMATS = {"cf32": "cf32_le", "ci16": "ci16_le", "ci8": "ci8", "cu8": "cu8"}
RAW_SUFFIXES = {
    **dict.fromkeys([".cf32", ".fc32", ".cfile", ".iq", ".raw", ".bin", ".dat"], "cf32"),
    **dict.fromkeys([".ci16", ".cs16", ".sc16"], "ci16"),
    **dict.fromkeys([".ci8", ".cs8", ".sc8"], "ci8"),
    ".cu8": "cu8",
}
ARCHIVE_SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz")
DAMAGE = (tarfile.TarError, EOFError, lzma.LZMAError, zlib.error)
MOST_CHANNELS = 64


def part_type(datatype: Any) -> np.dtype[Any]:
    """NumPy's type for the real or imaginary part of a SigMF sample."""
    match = re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", str(datatype))
    if not match:
        raise ValueError(
            f"its datatype must be complex, such as cf32_le or ci16_le, not {datatype!r}"
        )
    return np.dtype(f"{'>' if match[2] == 'b' else '<'}{match[1][0]}{int(match[1][1:]) // 8}")


def full_scale(part: np.dtype[Any]) -> tuple[float, float]:
    """The stored values of 0 and of a step of 1."""
    step = 1.0 if part.kind == "f" else 2.0 ** (8 * part.itemsize - 1)
    return (step if part.kind == "u" else 0.0), step


class recording:
    """A SigMF recording, by its -meta or -data file, base name or archive; or a raw IQ file.

    Attributes:
        sample_rate: in Hz, or None if the file does not say.
        channels: interleaved channels.
        length: whole samples in each.
        fields: the metadata's global object.
        damage: why reading ends early, if it does.
    """

    def __init__(self, path: str | Path, raw_format: str | None = None) -> None:
        """`raw_format` is cf32, ci16, ci8 or cu8; without it a raw file's suffix decides."""
        self.path = Path(path)
        self.damage: str | None = None
        self.fields: dict[str, Any] = {}
        self.captures: list[dict[str, Any]] = []
        self._member: tarfile.TarInfo | None = None
        self._data = self.path
        try:
            size = self._locate(raw_format)
            self._read_fields(size)
        except (ValueError, *DAMAGE) as error:
            raise ValueError(f"{path}: {error}") from None

    def _locate(self, raw_format: str | None) -> int:
        """Loads the metadata, and returns the bytes of data."""
        name = str(self.path)
        base = re.sub(r"\.sigmf-(meta|data)$", "", name)
        meta, archive = Path(base + ".sigmf-meta"), Path(base + ".sigmf")
        if raw_format is None and name.endswith(ARCHIVE_SUFFIXES):
            return self._locate_in_archive(self.path)
        if raw_format is None and (base != name or meta.exists()):
            self._parse(meta.read_bytes())
            dataset = self.fields.get("core:dataset")
            self._data = meta.with_name(str(dataset)) if dataset else Path(base + ".sigmf-data")
        elif not self.path.exists() and archive.exists():
            return self._locate_in_archive(archive)
        else:
            self.path.open("rb").close()
            raw_format = raw_format or RAW_SUFFIXES.get(self.path.suffix.lower())
            if raw_format not in RAW_FORMATS:
                raise ValueError(f"it is not SigMF; give its raw format: {', '.join(RAW_FORMATS)}")
            self.fields = {"core:datatype": RAW_FORMATS[raw_format]}
        return self._data.stat().st_size

    def _locate_in_archive(self, path: Path) -> int:
        self._data = path
        path.open("rb").close()
        if not tarfile.is_tarfile(path):
            raise ValueError("it is not a SigMF archive")
        with tarfile.open(path) as archive:
            for member in archive:
                if member.name.endswith(".sigmf-meta") and not self.fields:
                    self._parse(self._open_member(archive, member).read())
                elif member.name.endswith(".sigmf-data") and not self._member:
                    self._member = member
                if self.fields and self._member:
                    return self._member.size
        raise ValueError("the archive lacks its metadata or its data")

    @staticmethod
    def _open_member(archive: tarfile.TarFile, member: tarfile.TarInfo) -> IO[bytes]:
        if not member.isfile() or (file := archive.extractfile(member)) is None:
            raise ValueError(f"{member.name} is not a file")
        return file

    def _parse(self, text: bytes) -> None:
        try:
            metadata = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"its metadata is not JSON ({error})") from None
        if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
            raise ValueError('its metadata has no "global" object')
        captures = metadata.setdefault("captures", [])
        if not isinstance(captures, list) or not all(isinstance(each, dict) for each in captures):
            raise ValueError('its "captures" must be a list of objects')
        handle = need("sigmf", "SigMF recordings").SigMFFile(metadata=metadata)
        self.fields, self.captures = handle.get_global_info(), handle.get_captures()

    @staticmethod
    def number(
        fields: dict[str, Any], name: str, default: Any, low: float, high: float = math.inf
    ) -> Any:
        """A field that must be a number within a range, if it is there."""
        value = fields.get(name)
        if value is None:
            return default
        if not isinstance(value, int | float) or not low <= value <= high or value == math.inf:
            raise ValueError(f"its {name} must be a number from {low:g} to {high:g}, not {value!r}")
        return int(value) if isinstance(default, int) else value

    def _read_fields(self, size: int) -> None:
        self._part = part_type(self.fields.get("core:datatype"))
        self.sample_rate: float | None = self.number(self.fields, "core:sample_rate", None, 1, 1e10)
        self.air_rate: float | None = self.number(self.fields, "ura:air_rate", None, 1e3, 1e9)
        self.channels: int = self.number(self.fields, "core:num_channels", 1, 1, MOST_CHANNELS)
        starts = [self.number(each, "core:sample_start", 0, 0) for each in self.captures]
        headers = [self.number(each, "core:header_bytes", 0, 0) for each in self.captures]
        indices = [self.number(each, "core:global_index", -1, 0, 2**63) for each in self.captures]
        self._headers = dict(zip(starts, headers, strict=True))
        #: For samples after a gap: their number in the radio's own stream.
        self.indices = {
            start: index for start, index in zip(starts, indices, strict=True) if index >= 0
        }
        size -= sum(headers) + self.number(self.fields, "core:trailing_bytes", 0, 0)
        self.length, spare = divmod(size, 2 * self._part.itemsize * self.channels)
        if self.length <= 0:
            raise ValueError("it holds no samples")
        if spare:
            self.damage = "it ends within a sample, so it is truncated or its datatype is wrong"

    def code(self) -> code | None:
        """The code that a recording of ours names."""
        try:
            if self.number(self.fields, "ura:format_version", 1, 1) > air_format.version:
                raise ValueError("its format is newer than this release of gr-ura reads")
            if "ura:preset" in self.fields:
                return preset(str(self.fields["ura:preset"]))
            return from_description(self.fields["ura:code"]) if "ura:code" in self.fields else None
        except ValueError as error:
            raise ValueError(f"{self.path}: {error}") from None

    def blocks(self, size: int = 1 << 16) -> Iterator[NDArray[np.complex64]]:
        """The samples, as [channels, up to `size`], with a full scale of 1."""
        zero, step = full_scale(self._part)
        stride = 2 * self._part.itemsize * self.channels
        edges = sorted({0, self.length} | {at for at in self._headers if at < self.length})
        with contextlib.ExitStack() as stack:
            file: IO[bytes] = (
                self._open_member(stack.enter_context(tarfile.open(self._data)), self._member)
                if self._member
                else stack.enter_context(self._data.open("rb"))
            )
            for start, end in itertools.pairwise(edges):
                file.seek(self._headers.get(start, 0), 1)
                for first in range(start, end, size):
                    wanted = min(size, end - first) * stride
                    try:
                        data = file.read(wanted)
                    except DAMAGE:
                        data = b""
                    if len(data) < wanted:
                        self.damage = "it is truncated"
                        return
                    with np.errstate(all="ignore"):
                        parts = (np.frombuffer(data, self._part).astype(np.float32) - zero) / step
                    yield parts.view(np.complex64).reshape(-1, self.channels).T
