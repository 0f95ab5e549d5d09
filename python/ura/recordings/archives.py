# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF archives: tar, plain or compressed, and zip. Nothing is unpacked to the disk."""

import bz2
import contextlib
import gzip
import lzma
import tarfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..link.payloads import printable
from .dataset import MOST_METADATA_BYTES, data_name, dataset, parse_metadata

ARCHIVE_SUFFIXES = (
    ".sigmf",
    ".sigmf.gz",
    ".sigmf.xz",
    ".zip",
    ".tar",
    ".tar.gz",
    ".tgz",
    ".tar.xz",
)
#: What reading a damaged archive raises.
DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    RecursionError,  # tarfile recurses for each extended header in a row.
)
GZIP, XZ, ZIP = b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"PK\x03\x04"
#: The bytes that is_archive() needs.
MAGIC_BYTES = 262
MOST_MEMBERS = 10000
# No file system holds more, and the offsets of the files that follow still fit in 63 bits.
MOST_FILE_BYTES = 1 << 60
# tarfile and zipfile read a name or a directory whole, whatever size it claims. This is enough for
# MOST_MEMBERS with extended headers.
MOST_DIRECTORY_BYTES = 1 << 24
# Parsing one of tar's extended headers can take time that grows as its square.
MOST_TAR_HEADER_BYTES = 1 << 16
# All metadata together may be this large, or as large as the archive, so that a small archive
# cannot unpack to fill the memory.
METADATA_ALLOWANCE = 1 << 23
# Twice what `xz -9` needs. A header can ask for 4 GiB.
MOST_XZ_MEMORY = 1 << 27


def is_archive(start: bytes) -> bool:
    return start.startswith((GZIP, XZ, ZIP)) or start[257:MAGIC_BYTES] == b"ustar"


def is_stray(name: PurePosixPath) -> bool:
    """macOS adds a file of attributes for each real one, with the same suffix."""
    return name.name.startswith("._") or "__MACOSX" in name.parts


class rationed_file:
    """A file that refuses large reads while `is_rationed`."""

    def __init__(self, file: Any, most_at_once: int) -> None:
        self.is_rationed = True
        self._file, self._most_at_once, self._left = file, most_at_once, MOST_DIRECTORY_BYTES

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def read(self, size: int = -1) -> bytes:
        if not self.is_rationed:
            return bytes(self._file.read(size))
        most = min(self._most_at_once, self._left)
        data: bytes = self._file.read(most + 1 if size < 0 else min(size, most + 1))
        if len(data) > most:
            raise ValueError("the archive's headers are damaged, or too large")
        self._left -= len(data)
        return data


@dataclass
class member:
    name: PurePosixPath
    size: int
    entry: Any


class open_archive:
    """Gives tar and zip files one interface."""

    def __init__(self, path: Path) -> None:
        stack = contextlib.ExitStack()
        self.close = weakref.finalize(self, stack.close)
        file: Any = stack.enter_context(path.open("rb"))
        start = file.peek(MAGIC_BYTES)
        self._archive: tarfile.TarFile | zipfile.ZipFile
        try:
            if start.startswith(b"PK"):
                self._file = rationed_file(file, MOST_DIRECTORY_BYTES)
                self._archive = zipfile.ZipFile(self._file)  # type: ignore[call-overload]
            else:
                file = stack.enter_context(self._decompressed(file, start))
                self._file = rationed_file(file, MOST_TAR_HEADER_BYTES)
                self._archive = tarfile.TarFile(fileobj=self._file)  # type: ignore[arg-type]
        except (*DAMAGE, NotImplementedError) as error:
            raise ValueError(f"it is not a SigMF archive, or it is damaged ({error})") from None

    @staticmethod
    def _decompressed(file: Any, start: bytes) -> Any:
        if start.startswith(XZ):
            lzma.LZMADecompressor(memlimit=MOST_XZ_MEMORY).decompress(start, 1)
            return lzma.open(file)
        if start.startswith(b"BZh"):
            return bz2.open(file)
        return gzip.open(file) if start.startswith(GZIP) else file

    def members(self) -> Iterator[member]:
        """The ordinary files, in the order in which they are stored."""
        entries: Any = self._archive
        is_zip = isinstance(self._archive, zipfile.ZipFile)
        for count, entry in enumerate(entries.infolist() if is_zip else entries):
            if count == MOST_MEMBERS:
                raise ValueError(f"an archive holds at most {MOST_MEMBERS} files")
            # ZipInfo.is_dir() fails on an empty name.
            if is_zip and entry.filename[-1:] not in ("", "/"):
                # Some Windows programs write their own separator.
                name = entry.filename.replace("\\", "/")
                yield member(PurePosixPath(name), entry.file_size, entry)
            elif not is_zip and entry.isfile():
                yield member(PurePosixPath(entry.name), entry.size, entry)
            if not is_zip and not 0 <= entry.size <= MOST_FILE_BYTES:
                raise tarfile.ReadError(f"{entry.name!r} claims {entry.size} bytes")

    @contextlib.contextmanager
    def open(self, file: member) -> Iterator[IO[bytes]]:
        self._file.is_rationed = False
        try:
            with self._extract(file.entry) as stream:
                yield stream
        finally:
            self._file.is_rationed = True

    def _extract(self, entry: Any) -> Any:
        if isinstance(self._archive, tarfile.TarFile):
            return self._archive.extractfile(entry)
        if entry.flag_bits & 1:
            raise ValueError("the archive is encrypted; unpack it first")
        # zipfile unpacks the other methods with no limit on memory.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the archive is compressed by a method other than deflate; unpack it")
        try:
            return self._archive.open(entry)
        except (NotImplementedError, OverflowError) as error:
            raise zipfile.BadZipFile(error) from None


class archive:
    """The recordings in an archive.

    Attributes:
        names: theirs, without the suffix, in the order in which they are stored.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._damage: str | None = None
        self._files: dict[PurePosixPath, member] = {}
        self._metadata: dict[str, tuple[PurePosixPath, bytes]] = {}
        # A compressed tar can seek only forwards. With one reader kept open, its recordings
        # together take one pass.
        self._idle = [open_archive(path)]
        try:
            self._list(self._idle[0])
        except (*DAMAGE, OverflowError, OSError) as error:
            self._damage = f"the archive is truncated or damaged ({printable(str(error))})"
            self._idle.pop().close()
        if not self._metadata:
            raise ValueError(self._damage or "the archive holds no .sigmf-meta file")
        self.names = list(self._metadata)

    def _list(self, reader: open_archive) -> None:
        allowance = min(max(METADATA_ALLOWANCE, self._path.stat().st_size), MOST_METADATA_BYTES)
        used = 0
        for file in reader.members():
            if is_stray(file.name):
                continue
            self._files[file.name] = file
            if file.name.suffix == ".sigmf-meta":
                used += file.size
                if file.size < 0 or used > allowance:
                    raise ValueError(
                        f"the archive's metadata claims {used} bytes, and may have {allowance}"
                    )
                with reader.open(file) as stream:
                    text = stream.read(file.size)
                self._metadata[str(file.name.with_suffix(""))] = file.name, text

    def find(self, name: str) -> str:
        """A recording's whole name, from that or from its last part."""
        name = name.removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
        if name in self.names:
            return name
        found = [each for each in self.names if each.endswith(f"/{name}")]
        if len(found) != 1:
            some = ", ".join(map(repr, (found or self.names)[:10]))
            raise ValueError(f"{len(found)} of its recordings are called {name!r}; it has {some}")
        return found[0]

    def dataset(self, name: str) -> dataset:
        path, text = self._metadata[name]
        fields, captures = parse_metadata(text)
        wanted = path.parent / data_name(fields, path.name)
        # Where there is one file of each kind, they belong together whatever they are called.
        others = [file for each, file in self._files.items() if each.suffix == ".sigmf-data"]
        lone = others[0] if len(others) == len(self.names) == 1 else None
        if (file := self._files.get(wanted, lone)) is None:
            raise ValueError(self._damage or f"the archive lacks its data, {str(wanted)!r}")
        return dataset(lambda: self._open(file), file.size, fields, captures, self._damage)

    @contextlib.contextmanager
    def _open(self, file: member) -> Iterator[IO[bytes]]:
        reader = self._idle.pop() if self._idle else open_archive(self._path)
        with reader.open(file) as stream:
            yield stream
        self._idle[:] = [reader]
