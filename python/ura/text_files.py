# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files, in the encodings in which editors save them."""

import codecs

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
    even, odd = data[::2].count(0), data[1::2].count(0)
    # A stray zero in UTF-8 must not make the file UTF-16, which has them in the first
    # character, or in a line end.
    line_end = b"\0\n" if even > odd else b"\n\0"
    if len(data) % 2 == 0 and (0 in data[:2] or line_end in data):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode_text(data: bytes, errors: str = "replace") -> str:
    """UTF-8, UTF-16 or UTF-32 in either byte order, with or without a mark."""
    return data.decode(encoding_of(data), errors).removesuffix(END_OF_FILE)
