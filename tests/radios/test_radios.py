# SPDX-License-Identifier: GPL-3.0-or-later
"""The three radio set-ups, through gr-uhd's own blocks on the virtual USRP."""

import json
import signal
import time

import numpy as np
import pytest
from air_helpers import PERIOD, TEXTS, fails_with, receive, write_messages
from helpers import gr_ura, wait_until
from real_time import require_in_time, slowed_if_behind


def sending(folder, user, frames):
    """The options with which one user sends its text."""
    messages = write_messages(folder / str(user), TEXTS[user : user + 1])
    return ["--messages", messages, "--frames", frames]


def payloads_of(lines):
    return [bytes.fromhex(line["message"]) for line in lines]


@slowed_if_behind
def test_population_with_an_overflow_and_a_recording(pace, tmp_path):
    messages = write_messages(tmp_path / "m", TEXTS[:20])
    sender = pace.transmit("ppm=4,delay=3.3,gain_db=-10", "--messages", messages, "--frames", 0)
    sender.wait_until(lambda: "sending" in sender.said())
    overflow = f"overflow_at={pace.slowness},overflow_length={0.013 * pace.slowness}"
    recording = ["--record", tmp_path / "r", "--force"]
    receiver = pace.receive(f"ppm=-1,{overflow}", *recording, "--antennas", 2)
    receiver.wait_until(lambda: receiver.status()["gaps"])
    enough = receiver.status()["frames"] + 5
    receiver.wait_until(lambda: receiver.status()["frames"] >= enough)
    lines = receiver.stopped()
    sender.ended_in_time(signal.SIGINT)
    receiver.require_in_time(gaps=1, cut=1, missed_beacons=2)
    assert "1 overflows" in receiver.said()

    times = {line["frame"]: sum(line["rx_time"]) for line in lines}
    frames, seconds = np.array(list(times.items())).T
    require_in_time(seconds[0] < 0.7 * pace.slowness, "the sender began after the overflow")
    assert sorted(np.diff(frames))[-2:] in ([1, 2], [1, 3])
    period = PERIOD / pace.rate * (1 - 5e-6)
    assert np.diff(seconds) / np.diff(frames) == pytest.approx(period, rel=2e-6)
    assert set(payloads_of(lines)) == set(TEXTS[:20])
    assert len(lines) == 20 * len(frames)
    heard = list(zip((line["frame"] for line in lines), payloads_of(lines), strict=True))
    replayed = receive(tmp_path / "r")
    # The recorder and the decoder stop at different samples.
    shared = min(len(replayed), len(heard))
    assert (
        replayed[:shared] == heard[:shared] and replayed[-1][0] > frames[np.diff(frames).argmax()]
    )


@slowed_if_behind
def test_four_terminals_answer_an_access_point(pace, tmp_path):
    setup = ["--setup", "access-point"]
    terminals = [
        pace.transmit(
            f"ppm={2 * n - 2},delay={n + 0.6},gain_db={-3 * n}", *setup, *sending(tmp_path, n, 20)
        )
        for n in range(4)
    ]
    # All wait for the first beacon, so they send in the same periods.
    wait_until(lambda: all("sending" in each.said() for each in terminals))
    receiver = pace.receive("ppm=1", *setup)
    for each in terminals:
        each.ended_in_time()
    receiver.wait_for_lines(80)
    lines = receiver.stopped()
    for n in range(4):
        delays = [line["delay"] for line in lines if line["message"] == TEXTS[n].hex()]
        assert delays == pytest.approx([2 * (n + 0.6) * 0.8] * 20, abs=0.15)
    most = np.unique([line["frame"] for line in lines], return_counts=True)[1].max()
    require_in_time(most == 4 or not any(each.counts()["skipped"] for each in terminals))
    assert most == 4


@slowed_if_behind
def test_shared_clock_with_late_bursts(pace, tmp_path):
    setup = ["--setup", "shared-clock"]
    receiver = pace.receive("ppm=9", *setup)
    punctual = pace.transmit("ppm=-7", *setup, *sending(tmp_path, 0, 9))
    tardy = pace.transmit("ppm=3,delay=4,late_every=3", *setup, *sending(tmp_path, 1, 9))
    punctual.ended_in_time()
    tardy.ended_in_time(late=3)
    receiver.wait_for_lines(15)
    assert sorted(payloads_of(receiver.stopped())) == [TEXTS[0]] * 9 + [TEXTS[1]] * 6


@pytest.mark.parametrize("setup", ["access-point", "shared-clock"])
@slowed_if_behind
def test_b210s_send_in_every_period_at_a_coerced_rate(pace, tmp_path, setup):
    # At first the radios make 32 MHz / 59 of it, and their buffers hold a quarter of the lead.
    b210, rate = "model=b210,master_clock_rate=32e6", 540e3 / pace.slowness
    receiver = pace.receive(b210, "--setup", setup, rate=rate)
    options = ["--setup", setup, *sending(tmp_path, 0, 15)]
    terminal = pace.transmit(f"{b210},ppm=2,delay=1", *options, rate=rate)
    said, skipped = terminal.ended_in_time(), terminal.counts()["skipped"]
    assert f"coerced to {int(32e6 / round(32e6 / rate))}." in said
    assert "15 frames; 0 late bursts, 0 underflows" in said
    require_in_time(skipped <= 2, said)
    receiver.wait_for_lines(15)
    frames = [line["frame"] for line in receiver.stopped()]
    assert frames[-1] - frames[0] + 1 - skipped == len(frames) == 15


@pytest.mark.parametrize("setup", ["population", "access-point", "shared-clock"])
@slowed_if_behind
def test_the_sparse_preset_in_each_set_up(pace, tmp_path, setup):
    options = ["--setup", setup, "--preset", "sparse", "--text"]
    (tmp_path / "m").write_text("twelve bytes")
    receiver = pace.receive("model=b210", *options)
    messages = ["--messages", tmp_path / "m", "--frames", 5, "--tx-gain", 30]
    pace.transmit("model=b210,ppm=2,delay=1", *options, *messages).ended_in_time()
    receiver.wait_for_lines(3)
    assert {line["text"] for line in receiver.stopped()} == {"twelve bytes"}


@slowed_if_behind
def test_a_calibrated_terminal_is_decoded(pace, tmp_path):
    setup, messages = ["--setup", "access-point"], sending(tmp_path, 0, frames=0)
    access_point, terminal = "filter_delay=21.5", "filter_delay=37,delay=1.2,ppm=3"
    meter = pace.calibrate(access_point, *setup, *messages[:2], "--bursts", 3, "--duration", 600)
    sender = pace.transmit(terminal, *setup, *messages)
    meter.ended()
    sender.ended(signal.SIGTERM)
    advance = json.loads(meter.output[0])["advance"]
    assert advance == pytest.approx(2 * (21.5 + 37 + 1.2) - 2.5, abs=0.3)
    pace.transmit(terminal, *setup, *messages, "--advance", advance)
    receiver = pace.receive(access_point, *setup)
    receiver.wait_for_lines(1)
    line = receiver.stopped()[0]
    assert (line["message"], line["delay"]) == (TEXTS[0].hex(), pytest.approx(2, abs=0.4))


@slowed_if_behind
def test_ctrl_c_ends_a_command_whose_driver_hangs(pace, tmp_path):
    sender = pace.transmit("stuck=1", "--setup", "access-point", *sending(tmp_path, 0, 1))
    # The sink makes the medium, and the source that opens next hangs. Nothing shows when it does.
    wait_until(lambda: list(tmp_path.glob(f"ura-medium-*pace{pace.slowness}*")))
    time.sleep(pace.slowness)
    said = sender.ended(signal.SIGINT)
    assert "transmit: interrupted" in said
    require_in_time("the radio did not stop" in said, "the signal came before the driver hung")


def stall(command, seconds):
    """A longer stall, as on a busy computer, must do as well."""
    command.process.send_signal(signal.SIGSTOP)
    time.sleep(seconds)
    command.process.send_signal(signal.SIGCONT)


@slowed_if_behind
def test_a_stalled_terminal_counts_the_periods_that_it_skips(pace, tmp_path):
    setup = ["--setup", "access-point"]
    terminal = pace.transmit("model=x310", *setup, *sending(tmp_path, 0, 16))
    receiver = pace.receive("model=x310", *setup)
    receiver.wait_for_lines(1)
    stall(terminal, 1.2 * pace.slowness)
    terminal.ended()
    require_in_time(terminal.counts()["skipped"], "all its bursts had left before the stall")
    # The stall may also have cut one burst short.
    require_in_time(terminal.counts()["late"] <= 1, terminal.said())
    left_at = time.monotonic() + 2 * PERIOD / pace.rate
    receiver.wait_until(lambda: receiver.has_heard(left_at))
    frames = receiver.status()["frames"] + 2
    receiver.wait_until(lambda: receiver.status()["frames"] >= frames)
    lines = receiver.stopped()
    receiver.require_in_time()
    assert lines[-1]["frame"] - lines[0]["frame"] + 1 == 16 + terminal.counts()["skipped"]


@slowed_if_behind
def test_a_stalled_sender_counts_an_underflow(pace, tmp_path):
    receiver = pace.receive("")
    sender = pace.transmit("", *sending(tmp_path, 0, frames=0))
    receiver.wait_for_lines(1)
    # The radio holds 524,288 samples, and the stall must outlast them.
    stall(sender, 750e3 / pace.rate)
    resumed_at = time.monotonic()
    receiver.wait_until(lambda: receiver.has_heard(resumed_at))
    heard = len(receiver.output)
    receiver.wait_until(lambda: len(receiver.output) > heard + 2)
    sender.ended_in_time(signal.SIGINT, underflows=1)


@pytest.mark.parametrize(
    ("device", "cause"), [("unplugged=1", "no radio was found"), ("ppm=x", "ppm must be a number")]
)
def test_a_radio_that_cannot_be_opened(device, cause):
    assert fails_with(gr_ura("receive", "--device", f"type=ura_virtual,{device}"), cause)


@slowed_if_behind
def test_a_timed_recording_replays_with_no_flags_and_silence_gets_advice(pace, tmp_path):
    path = tmp_path / "r.sigmf-meta"
    receiver = pace.receive("", "--setup", "access-point", "--record", path, "--force")
    receiver.wait_until(lambda: receiver.status()["frames"] >= 3)
    receiver.stopped()
    receiver.require_in_time()
    assert "run `calibrate`" in receiver.said()
    assert not list(tmp_path.glob("ura-medium*"))
    assert "run `calibrate`" in gr_ura("receive", path).stderr
