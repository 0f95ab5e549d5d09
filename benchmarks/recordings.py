# SPDX-License-Identifier: GPL-3.0-or-later
"""`gr_ura receive` on long recordings, endless pipes and absurd headers, under caps"""

import contextlib
import gzip
import os
import resource
import signal
import struct
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import ura
from gnuradio.ura.recordings.resampling import band_resampler

from .measure import best_times, show

COMMAND = [sys.executable, "-m", "gnuradio.ura"]
# Address space, most of which the libraries and the threads' stacks reserve and never touch.
MEMORY_CAP = 2 << 30
TIME_CAP = 120.0
USERS = 20
FRAMES = 40
WAV_RATE = 2_400_000
METADATA = b'{"global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6}, "captures": []}'
BOMB_BYTES = 1 << 30


class usage(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    messages: int


def receive(*arguments: Any, stdin: Any = None, stop_after: float = TIME_CAP) -> usage:
    """The command's CPU time and peak memory. Ctrl-C ends it after `stop_after` seconds."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [*COMMAND, "receive", *map(str, arguments)],
            stdin=stdin,
            stdout=output,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
        )
        timer = threading.Timer(stop_after, os.kill, (process.pid, signal.SIGINT))
        timer.start()
        # The kernel's own peak for a child begins at its parent's, so the child is watched.
        peak, status_file = 0.0, Path(f"/proc/{process.pid}/status")
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            for line in status_file.read_text().splitlines():
                peak = int(line.split()[1]) / 1024 if line.startswith("VmHWM") else peak
            time.sleep(0.01)
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        output.seek(0)
        seconds = ended[2].ru_utime + ended[2].ru_stime
        return usage(seconds, peak, process.returncode, sum(1 for _ in output))


@contextlib.contextmanager
def transmitter(frames: int) -> Iterator[Any]:
    options = ["--messages", "messages", "--frames", str(frames), "--format", "ci16"]
    with subprocess.Popen(
        [*COMMAND, "transmit", *options, "--output", "-"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        yield process.stdout


def wav_header(data_size: int, format_size: int = 16) -> bytes:
    return (
        b"RF64\xff\xff\xff\xffWAVE"
        + struct.pack("<4sIQQQI", b"ds64", 28, 0, data_size, 0, 0)
        + struct.pack("<4sIHHIIHH", b"fmt ", format_size, 1, 2, WAV_RATE, 4 * WAV_RATE, 4, 16)
        + b"data\xff\xff\xff\xff"
    )


def tar_entry(name: str, size: int, kind: bytes = tarfile.REGTYPE) -> bytes:
    entry = tarfile.TarInfo(name)
    entry.size, entry.type = size, kind
    return entry.tobuf(tarfile.GNU_FORMAT)


def write_recordings(frames: int) -> None:
    with transmitter(frames) as samples:
        Path("r.sigmf-data").write_bytes(samples.read())
    Path("r.sigmf-meta").write_bytes(METADATA)
    with zipfile.ZipFile("r.sigmf.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write("r.sigmf-meta")
        archive.write("r.sigmf-data")
    converter = band_resampler(1e6, WAV_RATE, 0, 1)
    with open("r.wav", "wb") as file:
        file.write(wav_header(0))
        for block in ura.recording("r").blocks():
            for output in converter.push(block):
                file.write((output.view("f4") * 2e4).astype("<i2").tobytes())
        for output in converter.finish():
            file.write((output.view("f4") * 2e4).astype("<i2").tobytes())


def lengths() -> usage:
    """Returns the usage for one frame, which is nearly all start-up."""
    kinds = {"SigMF": "r", "zipped SigMF": "r.sigmf.zip", "WAV at 2.4 MS/s": "r.wav"}
    runs: dict[str, list[usage]] = {kind: [] for kind in kinds}
    for frames in (1, FRAMES, 10 * FRAMES):
        write_recordings(frames)
        for kind, name in kinds.items():
            runs[kind].append(min(receive(name) for _ in range(3)))
            if runs[kind][-1].messages != USERS * frames:
                raise ValueError(f"{kind} gave {runs[kind][-1]} for {frames} frames")
    for kind, (idle, short, long) in runs.items():
        each = [
            (run.seconds - idle.seconds) / (n - 1)
            for run, n in [(short, FRAMES), (long, 10 * FRAMES)]
        ]
        show(
            f"{kind}, ten times as long: CPU time after start-up",
            10 * each[1] / each[0],
            "times",
            most=12,
        )
        show(
            f"  memory, over {short.megabytes:.0f} MB",
            long.megabytes / short.megabytes,
            "times",
            most=1.05,
        )
    return runs["SigMF"][0]


def endless_pipe() -> None:
    runs = []
    for seconds in (3, 30):
        with transmitter(0) as samples:
            runs.append(receive("-", "--format", "ci16", stdin=samples, stop_after=seconds))
    show(
        "an endless pipe: messages in 30 s, over those in 3 s",
        runs[1].messages / runs[0].messages,
        "times",
    )
    show(
        f"  memory, over {runs[0].megabytes:.0f} MB",
        runs[1].megabytes / runs[0].megabytes,
        "times",
        most=1.05,
    )


def write_zeros(file: Any) -> None:
    for _ in range(BOMB_BYTES >> 20):
        file.write(bytes(1 << 20))


def absurd_files(idle: usage) -> None:
    metadata = tar_entry("r.sigmf-meta", len(METADATA)) + METADATA.ljust(512, b"\0")
    Path("data-of-2^63.wav").write_bytes(wav_header(2**63) + bytes(4000))
    Path("format-of-2^32.wav").write_bytes(wav_header(0, 2**32 - 2) + bytes(4000))
    Path("data-of-2^60.sigmf").write_bytes(
        metadata + tar_entry("r.sigmf-data", 2**60) + bytes(4000)
    )
    with gzip.open("name-of-1-GiB.sigmf.gz", "wb", 1) as file:
        file.write(tar_entry("name", BOMB_BYTES, tarfile.GNUTYPE_LONGNAME))
        write_zeros(file)
    for kind in ("meta", "data"):
        with zipfile.ZipFile(
            f"{kind}-of-1-GiB.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive:
            if kind == "data":
                archive.writestr("r.sigmf-meta", METADATA)
            with archive.open(f"r.sigmf-{kind}", "w") as member:
                write_zeros(member)
    for path in sorted(Path().glob("*-of-*")):
        run = receive(path)
        outcome = {0: "read", 1: "refused"}.get(run.status, f"ENDED WITH {run.status}")
        is_streamed = path.name == "data-of-1-GiB.zip"
        show(
            f"{path}, {outcome}: CPU time",
            run.seconds,
            "s",
            most=None if is_streamed else 2 * idle.seconds,
        )
        show("  memory, over that for one frame", run.megabytes / idle.megabytes, "times", most=1.2)


def resampling() -> None:
    block = np.ones((1, 1 << 16), np.complex64)
    for rate in (2.4e6, 20e6):
        converter, count = band_resampler(rate, 1e6, 3e5, 1), round(rate / block.size)
        [seconds] = best_times(lambda c=converter, n=count: [list(c.push(block)) for _ in range(n)])
        show(
            f"tuning and resampling {rate / 1e6:g} to 1 MS/s, over real time",
            count * block.size / rate / seconds,
            "times",
            least=1,
        )


def run() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("messages").write_text("".join(f"{user:016x}\n" for user in range(USERS)))
        idle = lengths()
        endless_pipe()
        absurd_files(idle)
    resampling()
