# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output and named pipes, which are never waited for long at a time.

A block that waited in a system call could not be stopped, by Ctrl-C or otherwise.
"""

import contextlib
import errno
import fcntl
import io
import os
import select
import sys
import time
from pathlib import Path

# A flowgraph stops within this time, and an idle one wakes too seldom to cost anything.
PATIENCE_MS = 50
# The most that Linux grants by default. rtl_sdr and hackrf_transfer write 256 KiB at a time, and
# lose samples while a write waits.
PIPE_BYTES = 1 << 20
# The command line moves its standard output to another descriptor, so /dev/stdout would miss it.
STANDARD_OUTPUT = ("-", "/dev/stdout")
# Opening does not wait for a pipe's other end. Nor does a terminal that is named by mistake become
# a service's controlling terminal, whose closing would then end the service.
OPENING = os.O_NONBLOCK | os.O_NOCTTY


def is_pipe(path: str | Path) -> bool:
    """Whether it is "-", a named pipe or a device, which have no size and cannot seek."""
    return str(path) in STANDARD_OUTPUT or Path(path).is_fifo() or Path(path).is_char_device()


def _is_ready(file: io.FileIO, event: int, milliseconds: int = PATIENCE_MS) -> bool:
    poller = select.poll()
    poller.register(file, event)
    return bool(poller.poll(milliseconds))


def _adopt(descriptor: int, mode: str) -> io.FileIO:
    file = io.FileIO(descriptor, mode)
    if file.isatty():
        file.close()
        raise ValueError("it is a terminal; samples go through a pipe or a file")
    with contextlib.suppress(OSError):  # Only a pipe has a size to set.
        fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    return file


class pipe_reader:
    """Opens at once, even if nothing writes to the pipe yet."""

    def __init__(self, path: str | Path) -> None:
        descriptor = os.dup(0) if str(path) == "-" else os.open(path, os.O_RDONLY | OPENING)
        self._file = _adopt(descriptor, "r")
        self._ahead = b""

    def read1(self, size: int) -> bytes | None:
        """Up to `size` bytes; none at the end; or None if the pipe is silent for now."""
        if self._ahead:
            data, self._ahead = self._ahead[:size], self._ahead[size:]
            return data
        return self._file.read(size) if _is_ready(self._file, select.POLLIN) else None

    def read(self, size: int) -> bytes:
        """Waits for all `size` bytes, or for the end."""
        data = bytearray()
        while len(data) < size and (more := self.read1(size - len(data))) != b"":
            data += more or b""
        return bytes(data)

    def peek(self, size: int) -> bytes:
        data = self.read(size)
        self._ahead = data + self._ahead
        return data

    def close(self) -> None:
        self._file.close()


class pipe_writer:
    """Opens a named pipe once something reads it, and again after close()."""

    def __init__(self, path: str | Path) -> None:
        self.name = str(path)
        self._file: io.FileIO | None = None
        try:
            self._connect()
        except ValueError as error:
            raise ValueError(f"{'standard output' if path == '-' else path}: {error}") from None

    def _connect(self) -> io.FileIO | None:
        if self._file is None and self.name in STANDARD_OUTPUT:
            self._file = _adopt(os.dup(sys.stdout.fileno()), "w")
        elif self._file is None:
            try:
                self._file = _adopt(os.open(self.name, os.O_WRONLY | OPENING), "w")
            except OSError as error:
                if error.errno != errno.ENXIO:
                    raise
        return self._file

    def write(self, data: bytes, stride: int) -> int:
        """Writes the whole samples of `stride` bytes that there is room for; returns the bytes."""
        if (file := self._connect()) is None:
            time.sleep(PATIENCE_MS / 1000)
            return 0
        # A pipe that is ready takes PIPE_BUF bytes whole, and without waiting.
        step, done = select.PIPE_BUF - select.PIPE_BUF % stride, 0
        while done < len(data) and _is_ready(file, select.POLLOUT, 0 if done else PATIENCE_MS):
            piece = data[done : done + step]
            while piece:
                count = file.write(piece) or 0
                piece, done = piece[count:], done + count
        return done

    def open(self) -> None:
        """The next write does."""

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None
