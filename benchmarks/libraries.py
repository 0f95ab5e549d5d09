# SPDX-License-Identifier: GPL-3.0-or-later
"""Our own code where a library has something like it, beside that library"""

import tempfile
from pathlib import Path

import numpy as np
import sigmf
from gnuradio.ura.recordings.writers import sigmf_writer

from .kernels import kernel
from .measure import best_times, show


def split(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.stack([values.real, values.imag], axis=-2))


def least_squares() -> None:
    length, count = 128, 12  # A slot of PRM with 100 users.
    values = np.random.default_rng(0).normal(size=(count + 1, 2 * length)).astype("f4").view("c8")
    ours = kernel("our_pursuit", split(values[1:]), length, count, split(values[0]))
    theirs = kernel("eigen_pursuit", values[1:], length, count, values[0])
    times = best_times(*(lambda job=job: [job() for _ in range(200)] for job in (ours, theirs)))
    show("the updated QR of a pursuit: speed over Eigen's", times[1] / times[0], "times", least=2)
    show("  the relative difference of their residuals", abs(ours() / theirs() - 1), most=1e-4)


def rotator() -> None:
    count, turns = 48082, 0.0451234  # One period of the default preset, 45 kHz off.
    ones, exact = np.ones(count, "c8"), np.exp(2j * np.pi * turns * np.arange(count))
    ours, theirs = np.zeros_like(ones), np.zeros_like(ones)
    times = best_times(
        kernel("our_rotator", ones, count, turns, ours),
        kernel("volk_rotator", ones, count, turns, theirs),
        rounds=50,
    )
    show("rotating one period: speed over VOLK's", times[1] / times[0], "times")
    # Waveforms are made with it, and their samples are pinned to 1e-5.
    show(
        f"  the largest error, against {abs(theirs - exact).max():.1g}",
        abs(ours - exact).max(),
        most=1e-6,
    )


def bytes_written() -> int:
    with open("/proc/self/io") as counts:
        return next(int(line.split()[1]) for line in counts if line.startswith("wchar"))


def archive() -> None:
    data, fields = bytes(64 << 20), {"core:datatype": "cf32_le", "core:sample_rate": 1e6}
    with tempfile.TemporaryDirectory() as folder:
        writer = sigmf_writer(Path(folder, "ours.sigmf"), False, fields, {})
        writer.write(data, 8)
        Path(folder, "data").write_bytes(data)
        handle = sigmf.SigMFFile(
            global_info=fields, data_file=Path(folder, "data"), skip_checksum=True
        )
        handle.add_capture(0)
        copies = []
        for pack in (writer.close, lambda: handle.archive(Path(folder, "theirs.sigmf"))):
            before = bytes_written()
            pack()
            copies.append((bytes_written() - before) / len(data))
    # The library's extra copy goes to /tmp, which on Debian 13 is in memory.
    show(f"packing SigMF: copies of the samples, against {copies[1]:.2g}", copies[0], most=1.01)


def run() -> None:
    least_squares()
    rotator()
    archive()
