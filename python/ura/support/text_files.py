# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files, in the encodings in which editors save them."""

import codecs
import re

# UTF-32's little-endian mark begins with that of UTF-16, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# DOS ends a file with Ctrl-Z, and Windows' `copy` still appends one when it joins files.
END_OF_FILE = "\x1a"


def encoding_of(data: bytes) -> str:
    """By the byte-order mark. Without one, by where the zero bytes of Latin letters lie."""
    for mark, name in MARKS.items():
        if data.startswith(mark):
            return name
    for name, zeros in (("utf-32-le", data[3::4]), ("utf-32-be", data[::4])):
        if len(data) % 4 == 0 and b"\0\0" in data[:4] and not any(zeros):
            return name
    is_big_endian = data[::2].count(0) > data[1::2].count(0)
    # A stray zero in UTF-8 must not make the file UTF-16, which has zeros in its first character
    # or its line ends, and never ends with a line end of one byte.
    line_end = rb"\x00[\r\n]" if is_big_endian else rb"[\r\n]\x00"
    has_zeros = 0 in data[:2] or re.search(line_end, data)
    if len(data) % 2 == 0 and has_zeros and not re.fullmatch(rb"[^\x00]\n", data[-2:]):
        return "utf-16-be" if is_big_endian else "utf-16-le"
    return "utf-8"


def decode_text(data: bytes, errors: str = "replace") -> str:
    """UTF-8, UTF-16 or UTF-32 in either byte order, with or without a mark."""
    return data.decode(encoding_of(data), errors).removesuffix(END_OF_FILE)
