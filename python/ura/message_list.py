# SPDX-License-Identifier: GPL-3.0-or-later
"""Files with one message in hex on each line."""

import codecs
import re
from pathlib import Path

from ._native import code, message_source

MOST_MESSAGES = 10000
MOST_BYTES = 1 << 24


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 in either byte order, with or without a mark."""
    marks = [
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ]
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in marks if data.startswith(mark)), unmarked)
    # Files that were joined end to end have marks within them.
    return data.decode(encoding, errors="replace").replace("\ufeff", "")


def parse_line(line: str, waveform: code) -> bytes:
    digits = "".join(re.sub("^0[xX]", "", word) for word in line.split())
    if stray := re.search("[^0-9a-fA-F]", digits):
        raise ValueError(f"{stray[0]!r} is not a hex digit")
    size = waveform.payload_size
    if len(digits) != 2 * size:
        raise ValueError(
            f"a message has {size} bytes ({2 * size} hex digits), not {len(digits)} digits"
        )
    payload = bytes.fromhex(digits)
    message_source(waveform, payloads=[payload])  # Refuses what the code cannot send.
    return payload


def read_messages(path: str | Path, waveform: code) -> list[bytes]:
    """The file's messages. Blank lines, spaces, 0x and comments after # are ignored."""
    with open(path, "rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ValueError(f"{path}: a message list has at most {MOST_BYTES} bytes")
    messages = []
    for number, line in enumerate(decode_text(data).splitlines(), 1):
        try:
            if content := line.partition("#")[0].strip():
                messages.append(parse_line(content, waveform))
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    if not 1 <= len(messages) <= MOST_MESSAGES:
        raise ValueError(f"{path} must hold 1 to {MOST_MESSAGES} messages, not {len(messages)}")
    return messages
