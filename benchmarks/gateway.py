# SPDX-License-Identifier: GPL-3.0-or-later
"""Lines typed into `transmit --follow`, from their line end to the receiver's output"""

import contextlib
import json
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .measure import show

B210 = "type=ura_virtual,model=b210"
#: The set-up, the sending radio and the receiving radio.
LINKS = {
    "HackRF to RTL-SDR": (
        "population",
        "driver=ura_virtual,model=hackrf,ppm=15",
        "driver=ura_virtual,model=rtlsdr",
    ),
    "B210s, population": ("population", f"{B210},ppm=2", B210),
    "B210s, access-point": ("access-point", f"{B210},ppm=2,delay=2", B210),
    "B210s, shared-clock": ("shared-clock", f"{B210},ppm=2,delay=2", B210),
}
TYPED, PASTED = 40, 50
# Seconds between typed lines. They vary, so that lines meet every phase of a period.
PAUSES = (0.1, 0.6)
# Seconds after which a line counts as lost.
PATIENCE = 3.0


@contextlib.contextmanager
def opened(folder: str, *words: str) -> Iterator[subprocess.Popen[str]]:
    """A command whose radio is open. What it says on standard error goes to a file."""
    with (
        tempfile.NamedTemporaryFile("r") as report,
        open(report.name, "a") as errors,
        subprocess.Popen(
            [sys.executable, "-m", "gnuradio.ura", *words, "--text"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            env=os.environ | {"TMPDIR": folder},
        ) as process,
    ):
        try:
            said = ""
            while "ing at" not in (said := said + report.read()):
                if process.poll() is not None:
                    raise OSError(said)
                time.sleep(0.01)
            yield process
        finally:
            process.terminate()


def measure(name: str, setup: str, sender: str, listener: str) -> None:
    written: dict[str, float] = {}
    arrivals: list[tuple[str, float]] = []
    sending = ("transmit", "--follow", "--messages", "-", "--tx-gain", "30", "--device", sender)
    with (
        tempfile.TemporaryDirectory() as folder,
        opened(folder, "receive", "--setup", setup, "--device", listener) as receiver,
        opened(folder, *sending, "--setup", setup) as transmitter,
    ):

        def note_arrivals() -> None:
            with contextlib.suppress(ValueError):  # Its output is closed in the end.
                for line in receiver.stdout:
                    arrivals.append((json.loads(line)["text"], time.monotonic()))

        def write(texts: list[str]) -> None:
            written.update(dict.fromkeys(texts, time.monotonic()))
            print(*texts, sep="\n", file=transmitter.stdin, flush=True)

        threading.Thread(target=note_arrivals, daemon=True).start()
        pauses = random.Random(0)
        for number in range(TYPED):
            write([f"typed {number}"])
            time.sleep(pauses.uniform(*PAUSES))
        write([f"paste {number}" for number in range(PASTED)])
        time.sleep(PATIENCE)

    counts = Counter(text for text, _ in arrivals)
    wrong = sum(counts[text] != (text in written) for text in {*written, *counts})
    show(f"{name}: lines that did not arrive just once", wrong, most=0)
    typed, pasted = (
        [at - written[text] for text, at in arrivals if text in written and kind in text]
        or [np.inf]
        for kind in ("typed", "paste")
    )
    show(f"  {TYPED} typed lines: the median delay", float(np.median(typed)), "s")
    show("  the longest, the very first line included", max(typed), "s", most=1)
    show(f"  the last of {PASTED} lines that were pasted at once", max(pasted), "s")


def run() -> None:
    for name, link in LINKS.items():
        measure(name, *link)
