# SPDX-License-Identifier: GPL-3.0-or-later
"""What several test files share."""

import hashlib
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ura
from gnuradio.ura.flowgraphs.callback_sink import to_python

ROOT = Path(__file__).parents[1]
#: For a Dask cluster on this computer alone.
DASK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "threads_per_worker": 1,
}
#: Seconds after which something that takes a moment on an idle computer is taken never to happen.
PATIENCE = 120
GRAPHICAL = sorted(
    path.stem for path in ROOT.glob("examples/*.grc") if "qt_gui" in path.read_text()
)


def outside_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"outside data is absent: ../shared/data/{name}")
    return path


def as_set(messages):
    return {bytes(getattr(each, "bits", each)) for each in messages}


def score(code, users, ebn0_db, frames, channel=None, /, **decoding):
    """PUPE, and the false outputs a frame."""
    medium = ura.channel(code, seed=1, **channel or {})
    sent = [code.random_messages(users, 1, frame) for frame in range(frames)]
    received = [medium.transmit(bits, ebn0_db, frame) for frame, bits in enumerate(sent)]
    found = code.decode_batch(received, threads=2, **decoding)
    pairs = [(as_set(a), as_set(b)) for a, b in zip(sent, found, strict=True)]
    missed = sum(len(a - b) for a, b in pairs)
    return missed / max(users, 1) / frames, sum(len(b - a) for a, b in pairs) / frames


def noise(shape, seed=0):
    rng = np.random.default_rng(seed)
    return ((rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)).astype("c8")


def junk(length):
    """Samples that hold no message, by name."""
    n = np.arange(length)
    tone = np.exp(2j * np.pi * 0.1234 * n)
    return {
        "zeros": np.zeros(length),
        "dc": np.ones(length),
        "dc in noise": 1 + 0.1 * noise(length),
        "tone": tone,
        "quarter-rate tone": 1j ** (n % 4),
        "two tones in noise": tone + np.exp(-2j * np.pi * n / 32) + 0.1 * noise(length),
        "noise": noise(length),
        "power step": noise(length) * np.where(n < length / 3, 1e-6, 1),
        "nan": np.full(length, np.nan),
        "infinities": np.where(n % 3, noise(length), np.inf),
        "huge": noise(length) * 1e37,
    }


def digest(samples, digits=3):
    """A fingerprint that last-place rounding does not change."""
    values = np.asarray(samples, "c8").view("f4").astype(float)
    return hashlib.sha256(np.floor(values * 10**digits + 0.37).astype("<i8").tobytes()).hexdigest()[
        :16
    ]


def finish(graph):
    """Runs a flowgraph, and fails if it does not end by itself."""
    graph.start()
    waiter = threading.Thread(target=graph.wait)
    waiter.start()
    waiter.join(PATIENCE)
    ended = not waiter.is_alive()
    graph.stop()
    waiter.join()
    assert ended, "the flowgraph did not end"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert condition()


class Collector:
    """Keeps what leaves a message port."""

    def __init__(self, graph, block, port):
        self.sink = blocks.message_debug()
        graph.msg_connect(block, port, self.sink, "store")

    def __len__(self):
        return self.sink.num_messages()

    def messages(self):
        return [to_python(self.sink.get_message(i)) for i in range(len(self))]


def pdus_from(block, samples, chunk=None, tags=()):
    """Streams samples, [length] or [antennas, length], through a block; returns its PDUs."""
    graph = gr.top_block()
    for port, stream in enumerate(np.atleast_2d(samples)):
        source = blocks.vector_source_c(stream.astype("c8"), tags=list(tags))
        if chunk:
            source.set_max_noutput_items(chunk)
        graph.connect(source, (block, port))
    collector = Collector(graph, block, "pdus")
    finish(graph)
    return [(fields, bytes(payload)) for fields, payload in collector.messages()]


def make_pdu(payload):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(payload), list(payload)))


def gr_ura(*arguments, **options):
    command = [sys.executable, "-m", "gnuradio.ura", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)
