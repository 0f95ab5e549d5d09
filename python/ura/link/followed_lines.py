# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of a pipe, a terminal or a growing file, read as they arrive."""

import codecs
import errno
import io
import os
import select
import stat
import time
from collections.abc import Callable
from pathlib import Path

from ..support.text_files import END_OF_FILE, MARKS, encoding_of
from .message_list import LINE_END

STANDARD_INPUT = ("-", "/dev/stdin")
# One read takes no more, which bounds the lines that wait in memory. The rest stay with the writer.
CHUNK_BYTES = 4096
# In characters. A message has at most a few hundred, but a comment may follow it.
LONGEST_LINE = 1 << 16
# A byte that is not valid in the file's encoding becomes this character plus its value, as in
# Python's "surrogateescape". That handler itself fails on UTF-16.
UNDECODED = 0xDC00


def _keep_undecoded(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(
        chr(UNDECODED + each) for each in error.object[error.start : error.end]
    ), error.end


codecs.register_error("ura-keep-undecoded", _keep_undecoded)


class line_splitter:
    """Cuts bytes into lines, wherever the pieces that it is given may end.

    A line that is longer than LONGEST_LINE is given as soon as that is known, cut to one character
    more, and its rest is thrown away.

    Args:
        guess_encoding: UTF-16 and UTF-32 are recognised without a byte-order mark too. That takes
            a good many bytes, so it suits a file and not a first line that was just typed.
    """

    def __init__(self, guess_encoding: bool) -> None:
        self.encoding = "utf-8"
        self._guess_encoding = guess_encoding
        self._decoder: codecs.IncrementalDecoder | None = None
        self._first_bytes = b""
        self._partial = ""
        self._is_skipping = self._ended_in_return = False

    def push(self, data: bytes) -> list[str]:
        text = self._decode(data)
        if not text:
            return []
        if self._ended_in_return:
            text = text.removeprefix("\n")
        self._ended_in_return = text.endswith("\r")
        *lines, self._partial = LINE_END.split(self._partial + text)
        if self._is_skipping and lines:
            lines, self._is_skipping = lines[1:], False
        if not self._is_skipping and len(self._partial) > LONGEST_LINE:
            lines.append(self._partial)
            self._is_skipping = True
        if self._is_skipping:
            self._partial = ""
        return [line[: LONGEST_LINE + 1] for line in lines]

    def has_partial_line(self) -> bool:
        return bool(self._partial.strip())

    def finish(self) -> list[str]:
        """The last line, if no line end followed it."""
        last = (self._partial + self._decode(b"", is_final=True)).removesuffix(END_OF_FILE)
        self._partial, was_skipping, self._is_skipping = "", self._is_skipping, False
        return [last] if last and not was_skipping else []

    def _decode(self, data: bytes, is_final: bool = False) -> str:
        if self._decoder is None:
            data = self._first_bytes = self._first_bytes + data
            may_become_mark = any(mark.startswith(data) and mark != data for mark in MARKS)
            if not data or (may_become_mark and not is_final):
                return ""
            if self._guess_encoding or data.startswith(tuple(MARKS)):
                self.encoding = encoding_of(data)
            self._decoder = codecs.getincrementaldecoder(self.encoding)("ura-keep-undecoded")
        return self._decoder.decode(data, is_final)


class followed_lines:
    """Standard input, a device or a shell's pipe is read until it ends.

    A file and a named pipe never end, since more may be written to them. A file is followed by
    its name: one that is emptied or replaced is read from its start, unless it still holds what
    was read last, as after an editor has saved it with more lines.

    Attributes:
        name: for messages.
        has_ended: no more lines will come.
        is_drained: the last read found nothing.
    """

    def __init__(self, path: str | Path, tell: Callable[[str], object]) -> None:
        """`tell` is given a sentence whenever a file is begun anew."""
        is_inherited = str(path) in STANDARD_INPUT
        self.name = "standard input" if is_inherited else str(path)
        self.has_ended = self.is_drained = False
        self._tell = tell
        self._file = io.FileIO(0, closefd=False) if is_inherited else self._open()
        self._is_regular = stat.S_ISREG(os.fstat(self._file.fileno()).st_mode)
        self._is_growing_file = self._is_regular and not is_inherited
        # A shell's <(command) is a pipe too, but its path leads to nothing that others can open.
        self._is_named_pipe = not is_inherited and Path(os.path.realpath(path)).is_fifo()
        self._last_read: bytes
        self._begin()

    @property
    def encoding(self) -> str:
        return self._splitter.encoding

    def has_partial_line(self) -> bool:
        return self._splitter.has_partial_line()

    def read(self, seconds: float = 0) -> list[tuple[int, str]]:
        """The lines that have arrived, with their numbers. It waits this long for some bytes."""
        if self._is_growing_file and self._was_rewritten():
            self._tell(f"{self.name} was emptied or replaced, so it is read from its start")
            last = self._numbered(self._splitter.finish())
            self._file.seek(0)
            self._begin()
            return last
        data = self._read_chunk(seconds)
        self.is_drained = not data
        if data is None:
            return []
        if data:
            self._last_read = (self._last_read + data)[-CHUNK_BYTES:]
            return self._numbered(self._splitter.push(data))
        if self._is_growing_file or self._is_named_pipe:
            time.sleep(seconds)
        else:
            self.has_ended = True
        if self._is_growing_file:
            self._follow_the_name()
            return []
        return self._numbered(self._splitter.finish())

    def _open(self) -> io.FileIO:
        """It does not wait for a named pipe's first writer, or for a serial port's carrier."""
        more = os.O_NONBLOCK | os.O_NOCTTY
        return io.FileIO(self.name, opener=lambda name, flags: os.open(name, flags | more))

    def _begin(self) -> None:
        self._splitter = line_splitter(guess_encoding=self._is_regular)
        self._last_read, self._number = b"", 0

    def _numbered(self, lines: list[str]) -> list[tuple[int, str]]:
        first, self._number = self._number + 1, self._number + len(lines)
        return list(enumerate(lines, first))

    def _read_chunk(self, seconds: float) -> bytes | None:
        """No bytes at the end, and None if there are none yet."""
        if not select.select([self._file], [], [], seconds)[0]:
            return None
        try:
            return self._file.read(CHUNK_BYTES)
        except OSError as error:
            # This is how a terminal that was closed ends.
            if error.errno == errno.EIO and not self._is_regular:
                return b""
            raise OSError(error.errno, error.strerror, self.name) from None

    def _was_rewritten(self) -> bool:
        size = len(self._last_read)
        return os.pread(self._file.fileno(), size, self._file.tell() - size) != self._last_read

    def _follow_the_name(self) -> None:
        """Moves on to a new file of this name, once the old one has been read to its end."""
        try:
            named, opened = os.stat(self.name), os.fstat(self._file.fileno())
            # A writer may go on with a renamed file until it has something for the new one.
            is_successor = not os.path.samestat(named, opened) and named.st_size > 0
            if is_successor and opened.st_size <= self._file.tell():
                successor = self._open()
                successor.seek(self._file.tell())
                self._file.close()
                self._file = successor
        except FileNotFoundError:
            pass
