# SPDX-License-Identifier: GPL-3.0-or-later
"""The three radio set-ups, through gr-uhd's own blocks on the virtual USRP."""

import json
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from air_helpers import PERIOD, TEXTS, fails_with, lines_of, receive, write_messages
from helpers import gr_ura, wait_until

COMMAND = [sys.executable, "-m", "gnuradio.ura"]
# Half of the usual rate and a long lead leave room for five radios on a busy computer.
RATE = 500e3
RELAXED = ["--rate", str(RATE), "--lead", "0.5"]


@pytest.fixture
def start(own_medium):
    """Starts gr_ura on a virtual radio."""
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
        while command != "transmit" and "listening" not in (line := process.stderr.readline()):
            assert line, "the receiver ended early"
        return process

    yield run
    for process in running:
        process.kill()
        process.communicate()


def report_of(transmitter):
    report = transmitter.communicate()[1]
    assert transmitter.returncode == 0, report
    return report


def interrupt(receiver, lines):
    """Presses Ctrl-C once some lines have come, and gives all that was printed."""
    output = "".join(receiver.stdout.readline() for _ in range(lines))
    receiver.send_signal(signal.SIGINT)
    output += receiver.stdout.read()
    report = receiver.stderr.read()
    assert receiver.wait() == 130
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
    output, report = receiver.communicate()
    sender.send_signal(signal.SIGINT)
    assert "late bursts" in sender.communicate()[1]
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


@pytest.mark.parametrize("setup", ["access-point", "shared-clock"])
def test_b210s_send_in_every_period_at_a_coerced_rate(start, tmp_path, setup):
    # The radios make 32 MHz / 59 of it, and their buffers hold a quarter of the lead.
    b210, options = "model=b210,master_clock_rate=32e6", ["--setup", setup, "--rate", 540e3]
    messages = write_messages(tmp_path / "m", TEXTS[:1])
    terminal = start(
        "transmit", f"{b210},ppm=2,delay=1", *options, "--messages", messages, "--frames", 15
    )
    receiver = start("receive", b210, *options, "--duration", 40)
    report = report_of(terminal)
    assert "coerced to 542372.88" in report
    assert "15 frames; 0 late bursts, 0 underflows" in report
    frames = [frame for frame, _ in lines_of(interrupt(receiver, 15)[0])]
    skipped = int(re.search(r"(\d+) periods skipped", report)[1])
    assert frames[-1] - frames[0] + 1 - skipped == len(frames) == 15
    assert skipped <= 2


@pytest.mark.parametrize("setup", ["population", "access-point", "shared-clock"])
def test_the_sparse_preset_in_each_set_up(start, tmp_path, setup):
    options = ["--setup", setup, "--preset", "sparse", "--text"]
    (tmp_path / "m").write_text("twelve bytes")
    receiver = start("receive", "model=b210", *options, "--duration", 40)
    sending = ["--messages", tmp_path / "m", "--frames", 5, "--tx-gain", 30]
    report_of(start("transmit", "model=b210,ppm=2,delay=1", *options, *sending))
    assert interrupt(receiver, 3)[0].count('"text": "twelve bytes"') >= 3


def test_a_calibrated_terminal_is_decoded(start, tmp_path):
    messages = write_messages(tmp_path / "m", TEXTS[:1])
    options = ["--setup", "access-point", "--messages", messages]
    access_point, terminal = "filter_delay=21.5", "filter_delay=37,delay=1.2,ppm=3"
    meter = start("calibrate", access_point, *options, "--bursts", 3)
    sender = start("transmit", terminal, *options, "--frames", 0)
    advance = json.loads(meter.communicate()[0])["advance"]
    sender.terminate()
    sender.wait()
    assert advance == pytest.approx(2 * (21.5 + 37 + 1.2) - 2.5, abs=0.3)
    start("transmit", terminal, *options, "--frames", 0, "--advance", advance)
    receiver = start("receive", access_point, *options[:2], "--duration", 40)
    line = json.loads(interrupt(receiver, 1)[0].splitlines()[0])
    assert (line["message"], line["delay"]) == (TEXTS[0].hex(), pytest.approx(2, abs=0.4))


def test_ctrl_c_ends_a_command_whose_driver_hangs(start, tmp_path):
    messages = write_messages(tmp_path / "m", TEXTS[:1])
    sender = start("transmit", "stuck=1", "--setup", "access-point", "--messages", messages)
    # The sink makes the medium, and the source that opens next hangs.
    wait_until(lambda: list(tmp_path.glob("ura-medium-*")))
    time.sleep(1)
    sender.send_signal(signal.SIGINT)
    assert "transmit: interrupted" in sender.communicate()[1]
    assert sender.returncode == 130


def test_a_stalled_terminal_counts_the_periods_that_it_skips(start, tmp_path):
    options = ["--setup", "access-point"]
    messages = write_messages(tmp_path / "m", TEXTS[:1])
    terminal = start("transmit", "model=x310", *options, "--messages", messages, "--frames", 16)
    receiver = start("receive", "model=x310", *options, "--duration", 40)
    first = json.loads(receiver.stdout.readline())["frame"]
    terminal.send_signal(signal.SIGSTOP)
    time.sleep(1.2)
    terminal.send_signal(signal.SIGCONT)
    report = report_of(terminal)
    skipped, late = (int(re.search(rf"(\d+) {what}", report)[1]) for what in ("periods sk", "late"))
    # The stop may also have cut one burst short.
    time.sleep(0.5)
    last = lines_of(interrupt(receiver, 14 - late)[0])[-1][0]
    assert last - first + 1 == 16 + skipped > 16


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


def test_a_timed_recording_replays_with_no_flags_and_silence_gets_advice(tmp_path):
    radio = ["--device", "type=ura_virtual", "--setup", "access-point", "--duration", 0.6]
    path = tmp_path / "r.sigmf-meta"
    assert "run `calibrate`" in gr_ura("receive", *radio, "--record", path).stderr
    assert not list(tmp_path.glob("ura-medium*"))
    assert "run `calibrate`" in gr_ura("receive", path).stderr
