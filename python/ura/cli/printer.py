# SPDX-License-Identifier: GPL-3.0-or-later
"""Printing lines from a flowgraph, which must not wait for whoever reads them."""

import os
import sys
import threading
import time
from collections import deque

from .common import TICK

# Lines that wait for a reader who has stalled. They take about 10 MB, and last for 50 seconds at a
# thousand messages a second.
MOST_WAITING = 50_000


class line_printer:
    """Writes lines to standard output from a thread of its own, and drops what finds no room.

    Attributes:
        given, written, dropped: counts of lines.
        error: what stopped the writing, if anything did.
    """

    def __init__(self, most_waiting: int = MOST_WAITING) -> None:
        self.given = self.written = self.dropped = 0
        self.error: OSError | None = None
        self._most_waiting, self._descriptor = most_waiting, sys.stdout.fileno()
        self._lines: deque[bytes | None] = deque()
        self._has_line = threading.Semaphore(0)
        # A write may wait for ever, and must not keep the process from ending.
        self._thread = threading.Thread(target=self._write_all, daemon=True)
        self._thread.start()

    def print(self, line: str) -> None:
        self.given += 1
        if len(self._lines) < self._most_waiting:
            self._lines.append(f"{line}\n".encode())
            self._has_line.release()
        else:
            self.dropped += 1

    def close(self, seconds: float) -> None:
        """Waits this long for the lines to be written. Those that are not count as dropped."""
        self._lines.append(None)
        self._has_line.release()
        deadline = time.monotonic() + seconds
        try:
            while self._thread.is_alive() and time.monotonic() < deadline:
                self._thread.join(TICK)
        finally:
            self.dropped = self.given - self.written

    def _write_all(self) -> None:
        try:
            while self._has_line.acquire() and (line := self._lines.popleft()) is not None:
                while line:
                    line = line[os.write(self._descriptor, line) :]
                self.written += 1
        except OSError as error:
            self.error = OSError(error.errno, error.strerror, "standard output")
