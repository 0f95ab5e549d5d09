# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output, named pipes, and raw output."""

import contextlib
import gzip
import itertools
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from air_helpers import TEXTS, everything, fails_with, lines_of, on_air, write_messages
from gnuradio import blocks, gr, ura
from helpers import PATIENCE, finish, gr_ura, noise, wait_until
from recording_helpers import played, samples_in


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


@contextlib.contextmanager
def running(*arguments, stdin=subprocess.PIPE):
    command = [sys.executable, "-m", "gnuradio.ura", *map(str, arguments)]
    with subprocess.Popen(
        command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def feed(path, data, sizes=(1 << 16,)):
    def write():
        with contextlib.suppress(BrokenPipeError), open(path, "wb", buffering=0) as pipe:
            rest, turns = memoryview(data), itertools.cycle(sizes)
            while rest:
                rest = rest[pipe.write(rest[: next(turns)]) :]

    threading.Thread(target=write, daemon=True).start()


def test_reads_may_end_anywhere(fifo):
    samples = noise(3000)
    file = ura.recording(fifo, "cf32")
    with open(fifo, "wb", buffering=0) as pipe:
        data, reads, got = samples.tobytes() + b"abc", file.poll(), []
        for size in itertools.islice(itertools.cycle([1, 2, 3, 7, 4099]), 30):
            pipe.write(data[:size])
            data = data[size:]
            got.append(next(reads))
    assert np.array_equal(np.hstack([*got, *reads])[0], samples)
    assert file.length == 3000
    assert "within a sample" in file.damage


def test_the_source_opens_before_the_writer_and_ends_after_it(fifo):
    parts = np.random.default_rng(1).integers(100, 156, 60000).astype("u1")
    file = ura.recording_source(fifo, "cu8").recording
    feed(fifo, parts.tobytes(), [333])
    assert np.array_equal(played(file)[0].view("f4"), (parts - 128.0) / 128)


@pytest.mark.parametrize("cause", ["no samples", "archive"])
def test_a_pipe_without_samples_is_named(fifo, cause):
    feed(fifo, gzip.compress(b"x") if cause == "archive" else b"")
    with pytest.raises(ValueError, match=cause):
        samples_in(fifo)


def test_a_flowgraph_stops_while_its_pipes_are_idle(fifo, tmp_path):
    os.mkfifo(tmp_path / "unread")
    graph, source, sink = gr.top_block(), ura.recording_source(fifo), blocks.null_sink(8)
    graph.connect(source, sink)
    graph.connect(blocks.null_source(8), ura.recording_sink(tmp_path / "unread"))
    with open(fifo, "wb", buffering=0) as pipe:
        graph.start()
        pipe.write(bytes(800))
        wait_until(lambda: sink.nitems_read(0) == 100)
        graph.stop()
        finish_waiting = threading.Thread(target=graph.wait, daemon=True)
        finish_waiting.start()
        finish_waiting.join(PATIENCE)
    assert not finish_waiting.is_alive()


def test_the_sink_gives_a_slow_reader_every_sample(fifo):
    samples, graph, got = noise((3, 90001)), gr.top_block(), []
    sink = ura.recording_sink(fifo, channels=3)
    for channel in range(3):
        graph.connect(blocks.vector_source_c(samples[channel]), (sink, channel))
    reader = threading.Timer(0.1, lambda: got.append(fifo.read_bytes()))
    reader.start()
    finish(graph)
    reader.join()
    assert got == [samples.T.tobytes()]


def test_an_endless_transmitter_feeds_a_receiver_until_ctrl_c(tmp_path):
    options = ["--format", "ci8", "--rate", 2e6]
    messages = write_messages(tmp_path / "m", TEXTS[:3])
    with (
        running("transmit", "--messages", messages, "--frames", 0, "--output", "-", *options) as tx,
        running("receive", "-", *options, stdin=tx.stdout) as rx,
    ):
        tx.stdout.close()
        lines = b"".join(rx.stdout.readline() for _ in range(9))
        assert lines_of(lines) == everything(range(3), TEXTS[:3])
        rx.send_signal(signal.SIGINT)
        assert b"messages in" in rx.communicate()[1]
        assert (rx.returncode, tx.wait(), tx.stderr.read()) == (130, 0, b"")


@pytest.mark.parametrize(
    "command", [["receive"], ["prach", "--file-rate", 30.72e6]], ids=lambda each: each[0]
)
def test_a_wrong_datatype_is_told_at_once_and_ctrl_c_ends_the_silence(command):
    with running(*command, "-") as process:
        process.stdin.write((noise(20000).view("f4") * 900).astype("<i2").tobytes())
        process.stdin.flush()
        assert b"--format ci16" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


def test_ctrl_c_ends_the_wait_for_a_first_byte_and_for_room(fifo, tmp_path):
    messages = write_messages(tmp_path / "m")
    with (
        running("receive", fifo) as rx,
        running("transmit", "--messages", messages, "--frames", 0, "--output", "-") as tx,
        open(fifo, "wb"),
    ):
        tx.stdout.read(8)
        for process in (rx, tx):
            process.send_signal(signal.SIGINT)
            assert process.wait() == 130


def test_raw_files_are_written_in_the_format_of_their_suffix(tmp_path):
    path, messages = tmp_path / "tx.cs8", write_messages(tmp_path / "m")
    assert gr_ura("transmit", "--messages", messages, "--output", path).returncode == 0
    written = path.read_bytes()
    assert abs(np.frombuffer(written, "i1") / 128 - on_air(1).view("f4")).max() < 0.008
    with pytest.raises(FileExistsError):
        ura.recording_sink(path)
    with pytest.raises(ValueError, match="would be read as ci8"):
        ura.recording_sink(path, datatype="ci16", overwrite=True)
    endless = gr_ura("transmit", "--messages", messages, "--output", path, "--frames", 0, "--force")
    assert fails_with(endless, "only a pipe")
    assert path.read_bytes() == written


def test_a_terminal_is_no_place_for_samples():
    ours, theirs = os.openpty()
    with open(ours, "rb"), open(theirs, "rb"):
        for open_it in (ura.recording, ura.recording_sink):
            with pytest.raises(ValueError, match="it is a terminal"):
                open_it(os.ttyname(theirs))
