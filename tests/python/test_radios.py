# SPDX-License-Identifier: GPL-3.0-or-later
"""The three radio set-ups, through gr-uhd's own blocks on the virtual USRP."""

import json
import re
import signal
import subprocess
import sys

import numpy as np
import pytest
from air_helpers import PERIOD, TEXTS, fails_with, lines_of, receive, write_messages
from helpers import gr_ura

COMMAND = [sys.executable, "-m", "gnuradio.ura"]
# Half of the usual rate and a long lead leave room for five radios on a busy computer.
RATE = 500e3
RELAXED = ["--rate", str(RATE), "--lead", "0.5"]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts gr_ura on a virtual radio. The medium's file lies in this test's own folder."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    running = []

    def run(command, device, *arguments):
        words = [
            command,
            "--device",
            f"type=ura_virtual,serial={len(running)},{device}",
            *RELAXED,
            *map(str, arguments),
        ]
        process = subprocess.Popen(
            [*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        running.append(process)
        while command == "receive" and "listening" not in (line := process.stderr.readline()):
            assert line, "the receiver ended early"
        return process

    yield run
    for process in running:
        process.kill()
        process.communicate()


def report_of(transmitter):
    report = transmitter.communicate(timeout=60)[1]
    assert transmitter.returncode == 0, report
    return report


def interrupt(receiver, lines):
    """Presses Ctrl-C once some lines have come, and gives all that was printed."""
    output = "".join(receiver.stdout.readline() for _ in range(lines))
    receiver.send_signal(signal.SIGINT)
    output += receiver.stdout.read()
    report = receiver.stderr.read()
    assert receiver.wait(60) == 130
    assert report.endswith("gr_ura receive: interrupted\n")
    return output, report


def test_population_with_an_overflow_and_a_recording(start, tmp_path):
    messages = write_messages(tmp_path / "m", TEXTS[:20])
    sender = start("transmit", "ppm=4,delay=3.3,gain_db=-10", "--messages", messages, "--frames", 0)
    receiver = start(
        "receive",
        "ppm=-1,overflow_at=2,overflow_length=0.013",
        "--record",
        tmp_path / "r",
        "--antennas",
        2,
        "--duration",
        3.5,
    )
    output, report = receiver.communicate(timeout=60)
    sender.send_signal(signal.SIGINT)
    assert "late bursts" in sender.communicate(timeout=60)[1]
    assert "1 overflows" in report

    lines = [json.loads(line) for line in output.splitlines()]
    times = {line["frame"]: sum(line["rx_time"]) for line in lines}
    frames, seconds = np.array(list(times.items())).T
    assert sorted(np.diff(frames))[-2:] in ([1, 2], [1, 3])
    assert np.allclose(np.diff(seconds) / np.diff(frames), PERIOD / RATE * (1 - 5e-6), atol=1e-7)
    assert {payload for _, payload in lines_of(output)} == set(TEXTS[:20])
    assert len(lines) == 20 * len(frames)
    assert receive(tmp_path / "r")[: len(lines) - 20] == lines_of(output)[:-20]


def test_four_terminals_answer_an_access_point(start, tmp_path):
    receiver = start("receive", "ppm=1", "--setup", "access-point", "--duration", 40)
    terminals = [
        start(
            "transmit",
            f"ppm={2 * n - 2},delay={n + 0.6},gain_db={-3 * n}",
            "--setup",
            "access-point",
            "--frames",
            20,
            "--messages",
            write_messages(tmp_path / str(n), TEXTS[n : n + 1]),
        )
        for n in range(4)
    ]
    assert all("0 late bursts" in report_of(each) for each in terminals)
    output, _ = interrupt(receiver, 80)
    lines = [json.loads(line) for line in output.splitlines()]
    for n in range(4):
        delays = [line["delay"] for line in lines if line["message"] == TEXTS[n].hex()]
        assert delays == pytest.approx([2 * (n + 0.6) * 0.8] * 20, abs=0.15)
    assert np.unique([line["frame"] for line in lines], return_counts=True)[1].max() == 4


def test_shared_clock_with_late_bursts(start, tmp_path):
    receiver = start("receive", "ppm=9", "--setup", "shared-clock", "--duration", 40)
    terminals = [
        start(
            "transmit",
            device,
            "--setup",
            "shared-clock",
            "--frames",
            9,
            "--messages",
            write_messages(tmp_path / str(n), TEXTS[n : n + 1]),
        )
        for n, device in enumerate(["ppm=-7", "ppm=3,delay=4,late_every=3"])
    ]
    assert [re.search(r"(\d+) late bursts", report_of(each))[1] for each in terminals] == ["0", "3"]
    output, _ = interrupt(receiver, 15)
    assert sorted(payload for _, payload in lines_of(output)) == [TEXTS[0]] * 9 + [TEXTS[1]] * 6


def test_a_stalled_sender_counts_an_underflow(start, tmp_path):
    receiver = start("receive", "", "--duration", 40)
    sender = start(
        "transmit", "", "--messages", write_messages(tmp_path / "m", TEXTS[:1]), "--frames", 30
    )
    receiver.stdout.readline()
    sender.send_signal(signal.SIGSTOP)
    with pytest.raises(subprocess.TimeoutExpired):
        sender.wait(1.5)
    sender.send_signal(signal.SIGCONT)
    assert "1 underflows" in report_of(sender)


@pytest.mark.parametrize(
    ("device", "cause"), [("unplugged=1", "no radio was found"), ("ppm=x", "ppm must be a number")]
)
def test_a_radio_that_cannot_be_opened(device, cause):
    assert fails_with(gr_ura("receive", "--device", f"type=ura_virtual,{device}"), cause)
