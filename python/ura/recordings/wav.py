# SPDX-License-Identifier: GPL-3.0-or-later
"""The header of an IQ WAV file: RIFF, or RF64 (EBU Tech 3306), with I and Q as two channels.

It is read here because audio libraries need to seek, believe sizes that a recorder never filled
in, and skip the chunk that holds the centre frequency.
"""

import contextlib
import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .dataset import dataset
from .pipes import pipe_reader

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
DATATYPES = {
    (PCM, 8): "cu8",
    (PCM, 16): "ci16_le",
    (PCM, 24): "ci24_le",
    (PCM, 32): "ci32_le",
    (FLOAT, 32): "cf32_le",
    (FLOAT, 64): "cf64_le",
}
# Recorders write a few hundred bytes. This leaves room for padding to a disk's block.
MOST_HEADER_BYTES = 1 << 20
# A writer that does not know the size puts 0, or a number close under 2^31 or 2^32.
PLACEHOLDERS = (range(1), range(0x7FFF0000, 0x80000001), range(0xFFFF0000, 1 << 32))
# SpectraVue's auxi chunk, which SDRangel and others write too, has two times before the frequency.
AUXI_FREQUENCY = struct.Struct("<32xI")
UNITS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64", b"RIFX") and start[8:12] == b"WAVE"


@dataclass
class header:
    """`length` is its own bytes, and `data_size` those that it claims for the samples, if any."""

    chunks: dict[bytes, bytes]
    length: int
    data_size: int | None


def read_header(read: Callable[[int], bytes]) -> header:
    """Reads up to the first sample, and no further."""
    start, length = read(12), 12
    if not is_wav(start):
        raise ValueError("it is not a WAV file; if it is raw IQ, give its format")
    if start.startswith(b"RIFX"):
        raise ValueError("it is a big-endian WAV file (RIFX); convert it to an ordinary one")
    chunks: dict[bytes, bytes] = {}
    while len(entry := read(8)) == 8:
        name, size = struct.unpack("<4sI", entry)
        length += 8
        if name == b"data":
            if any(size in each for each in PLACEHOLDERS):
                size = int.from_bytes(chunks.get(b"ds64", b"")[8:16], "little")
            return header(chunks, length, size or None)
        length += size + size % 2
        if length > MOST_HEADER_BYTES:
            raise ValueError(
                f"its WAV header is damaged: the chunk {name.decode('latin-1')!r} claims {size} "
                f"bytes, and a header has at most {MOST_HEADER_BYTES}"
            )
        chunks[name] = read(size + size % 2)
    raise ValueError("its WAV header ends before any samples")


def format_fields(chunk: bytes) -> dict[str, Any]:
    if len(chunk) < 16:
        raise ValueError("its WAV header does not give the format")
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if tag == EXTENSIBLE:
        tag = int.from_bytes(chunk[24:26], "little")
    if channels == 0 or channels % 2:
        raise ValueError(
            f"IQ needs two WAV channels, and it has {channels}; record baseband, not audio"
        )
    # Samples of 12 or 20 bits fill the top of whole bytes.
    if (datatype := DATATYPES.get((tag, (bits + 7) // 8 * 8))) is None:
        raise ValueError(
            f"its WAV format {tag} with {bits} bits is neither PCM of 8 to 32 bits nor float"
        )
    return {"core:datatype": datatype, "core:sample_rate": rate, "core:num_channels": channels // 2}


def centre_frequency(auxi: bytes, name: str) -> float | None:
    """From the auxi chunk, or else from a name such as baseband_915000000Hz_12-00-00.wav."""
    match = re.search(r"(?<![\d.])(\d{1,12}(?:\.\d+)?) ?([kmg]?)hz", name, re.IGNORECASE)
    named = float(match[1]) * UNITS[match[2].lower()] if match else None
    # SDR Console's chunk is XML, often in UTF-16.
    if b"<?xml" in (text := auxi.replace(b"\0", b"")):
        field = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return float(field[1]) if field else named
    stored = AUXI_FREQUENCY.unpack_from(auxi)[0] if len(auxi) >= AUXI_FREQUENCY.size else 0
    # The chunk's 32 bits end at 4.29 GHz.
    return float(stored) if stored and (named or 0) < 1 << 32 else named


def _describe(found: header, name: str, opener: Any, size: int | None) -> dataset:
    frequency = centre_frequency(found.chunks.get(b"auxi", b""), name)
    capture = {"core:sample_start": 0} | ({"core:frequency": frequency} if frequency else {})
    return dataset(opener, size, format_fields(found.chunks.get(b"fmt ", b"")), [capture])


def _starts_a_chunk(file: IO[bytes], at: int, end: int) -> bool:
    file.seek(at)
    entry = file.read(8)
    fits = at + 8 + int.from_bytes(entry[4:], "little") <= end
    return at >= end or (fits and re.fullmatch(rb"[\w ]{4}", entry[:4]) is not None)


def wav_file(path: Path) -> dataset:
    with path.open("rb") as file:
        found, end = read_header(file.read), path.stat().st_size
        present, claimed = end - found.length, found.data_size or 0
        # A size that was last written a while before the recorder died, or that wrapped at 4 GiB,
        # is followed by more samples, and not by another chunk or the end.
        is_true = 0 < claimed <= present and _starts_a_chunk(file, found.length + claimed, end)

    @contextlib.contextmanager
    def opener() -> Iterator[IO[bytes]]:
        with path.open("rb") as file:
            file.seek(found.length)
            yield file

    result = _describe(found, path.name, opener, claimed if is_true else present)
    if claimed > present:
        result.damage = f"it is truncated: it has {present} of the {claimed} bytes in its header"
    return result


def wav_pipe(pipe: pipe_reader, name: str) -> dataset:
    found = read_header(pipe.read)
    return _describe(found, name, lambda: contextlib.closing(pipe), found.data_size)
