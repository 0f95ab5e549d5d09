# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line on virtual B210s, for the benchmarks of radios."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path


class station:
    """One running `gr_ura`. Its output goes to files, so that it never waits for a reader."""

    def __init__(self, folder: Path, command: str, device: str, *options: object) -> None:
        self._output, self._report = folder / f"{command}.out", folder / f"{command}.err"
        device = f"type=ura_virtual,model=b210,serial={command},{device}"
        words = [sys.executable, "-m", "gnuradio.ura", command, "--device", device, *options]
        with self._output.open("w") as output, self._report.open("w") as report:
            self.process = subprocess.Popen(
                list(map(str, words)),
                stdout=output,
                stderr=report,
                env=os.environ | {"TMPDIR": str(folder)},
            )

    def has_ended(self, seconds: float) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)
        return self.process.returncode is not None

    def wait_until_open(self) -> None:
        while not re.search("(listening|sending) at", self.report()):
            if self.has_ended(0.05):
                raise OSError(self.report())

    def stop(self) -> None:
        self.process.send_signal(signal.SIGTERM)
        self.process.wait()

    def report(self) -> str:
        return self._report.read_text()

    def count(self, what: str) -> int:
        """From the command's summary, which leaves out some counts that are 0."""
        return int([0, *re.findall(rf"(\d+) {what}", self.report())][-1])

    def messages_by_frame(self, sent: set[str]) -> Counter[int]:
        with self._output.open() as lines:
            return Counter(
                line["frame"] for line in map(json.loads, lines) if line["message"] in sent
            )

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0]) / 1024


class bench:
    """A folder with a list of messages, and the stations that run in it."""

    def __init__(self, folder: Path, users: int, stack: contextlib.ExitStack) -> None:
        self.sent = {f"dev {user:04d}".encode().hex() for user in range(users)}
        self.messages = folder / "messages.txt"
        self.messages.write_text("\n".join(sorted(self.sent)))
        self._folder, self._stack = folder, stack

    def start(self, command: str, device: str, *options: object) -> station:
        started = station(self._folder, command, device, *options)
        self._stack.callback(started.stop)
        started.wait_until_open()
        return started


@contextlib.contextmanager
def fresh_bench(users: int) -> Iterator[bench]:
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        yield bench(Path(folder), users, stack)
