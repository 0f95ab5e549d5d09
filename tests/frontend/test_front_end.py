# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver behind a rough front end: what it mends, and what it names."""

import numpy as np
import pytest
from air_helpers import CODE, PERIOD, on_air
from gnuradio import ura
from helpers import as_set, gr_ura, noise, pdus_from

FAULTS = {
    "tones": {"tones": [(-287654, 35), (20100, 5), (400, 12)], "dc_db": 10},
    "weak tone": {"tones": [(77777, -8)]},
    "image": {"rx_image_db": -16, "carrier_offset": 1234},
    "gain steps": {"gain_step_db": 8, "gain_step_interval": 0.0113},
    "far below": {"carrier_offset": -99e3},
    "far above": {"carrier_offset": 71e3},
    "all": {
        "tones": [(151515, 15)],
        "dc_db": 3,
        "rx_image_db": -24,
        "carrier_offset": -60e3,
        "gain_step_db": 2,
        "gain_step_interval": 0.027,
        "rx_linewidth": 3,
        "full_scale_db": 28,
        "adc_bits": 10,
    },
}


def stream(code, users, frames, snr_db=22, **channel):
    """The payloads of each frame, and the samples."""
    medium = ura.air_channel(code, "normalised", max_delay_us=5, max_carrier_offset=50, **channel)
    sent = [code.random_messages(users, 5, i) for i in range(frames)]
    periods = [medium.transmit(bits, code.ebn0_db(snr_db), i) for i, bits in enumerate(sent)]
    payloads = {(i, bytes(row)) for i, bits in enumerate(sent) for row in np.packbits(bits, axis=1)}
    return payloads, np.hstack(periods)


def receive(code, y, **options):
    receiver = ura.receiver(code, **options)
    return {(fields["frame"], payload) for fields, payload in pdus_from(receiver, y)}, receiver


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        (name, fault)
        for name in ura.preset_names()
        for fault in (FAULTS if name in ("default", "sparse") else ["all"])
    ],
)
def test_faults_are_mended_and_are_no_cause_for_a_warning(name, fault):
    code = ura.preset(name)
    sent, y = stream(code, 3 if name == "zc" else 8, 2, **FAULTS[fault])
    got, receiver = receive(code, y)
    assert got <= sent
    assert len(got) >= len(sent) - 1
    assert receiver.diagnosis() == []
    assert receiver.counts()["overloaded"] == 0


@pytest.mark.parametrize(
    ("fault", "counted"), [("tones", "tones"), ("image", "iq_images"), ("gain steps", "gain_steps")]
)
def test_a_mended_frame_is_as_clean_as_one_without_the_fault(fault, counted):
    def noise_share(**faults):
        y = stream(CODE, 30, 1, **faults)[1]
        found = CODE.decode(ura.synchronise(CODE, y)[0], max_delay=16)
        return np.median([each.snr_db for each in found]), receive(CODE, y)[1].counts()

    (clean, nothing), (mended, counts) = noise_share(), noise_share(**FAULTS[fault])
    assert mended == pytest.approx(clean, abs=0.7)
    assert [nothing[key] for key in ("tones", "iq_images", "gain_steps")] == [0, 0, 0]
    assert counts[counted] == 1


def test_faults_are_mended_with_no_beacon_and_on_two_antennas():
    faults = {"tones": [(5e4, 25)], "rx_image_db": -18, "gain_step_db": 4, "beacon_db": -200}
    sent, y = stream(CODE, 20, 2, antennas=2, **faults)
    got, receiver = receive(CODE, y, framing="clock", antennas=2)
    assert got == sent
    assert [receiver.counts()[key] for key in ("tones", "iq_images", "gain_steps")] == [2, 2, 2]


def test_a_gain_step_that_the_noise_does_not_show_loses_no_user():
    bits = CODE.random_messages(10)
    frame = CODE.encode(bits).sum(axis=0).reshape(128, 256)
    frame[20:90] *= 0.5
    assert as_set(CODE.decode(frame.ravel() + 0.03 * noise(frame.size))) == as_set(bits)


@pytest.fixture(scope="module")
def good():
    return stream(CODE, 10, 5)[1]


def clipped(y, rail):
    return y.real.clip(-rail, rail) + 1j * y.imag.clip(-rail, rail)


def without(y, first, count):
    return np.delete(y, np.s_[first : first + count])


def silenced(y, first, count):
    return np.concatenate([y[:first], 0.01 * noise(count), y[first + count :]])


@pytest.mark.parametrize(
    ("damage", "cause", "counter"),
    [
        (lambda y: clipped(y, 0.1), "clipped", "clipped"),
        (lambda y: np.round(clipped(y * 300, 127)), "clipped", "clipped"),
        (lambda y: y.imag + 1j * y.real, "swapped", "mirrored"),
        (lambda y: y.conj() * np.exp(0.3j * np.arange(len(y))), "swapped", "mirrored"),
        (lambda y: without(y, 2 * PERIOD + 9000, 2), "lost", "slips"),
        (lambda y: without(y, 3000, 700), "lost", "slips"),
        (lambda y: without(y, PERIOD + 20000, 60000), "lost", "slips"),
        (lambda y: without(y, 3 * PERIOD + 300, 500), "lost", "slips"),
        (lambda y: silenced(y, PERIOD, 1300), "missed", "missed_beacons"),
        (lambda y: noise(len(y)), "no beacon", "samples"),
    ],
)
def test_a_bad_signal_is_named_once(good, damage, cause, counter, capfd):
    receiver = receive(CODE, damage(good))[1]
    (sentence,) = receiver.diagnosis()
    assert cause in sentence
    assert receiver.counts()[counter] > 0
    assert "".join(capfd.readouterr()).count(sentence) == 1


@pytest.mark.parametrize(
    "y",
    [
        lambda good: on_air(3),
        lambda good: np.round(good * 8),
        lambda good: good + 5 * np.exp(0.1j * np.arange(len(good))),
        lambda good: np.insert(good, [PERIOD, 2 * PERIOD], np.zeros((1, 1))),
        lambda good: np.concatenate([good[:PERIOD], 0.02 * noise(77777), good]),
        lambda good: stream(CODE, 0, 2)[1],
    ],
)
def test_a_good_signal_is_not_blamed(good, y):
    assert receive(CODE, y(good))[1].diagnosis() == []


@pytest.mark.parametrize(
    ("sender", "listener"),
    [
        ("short", "default"),
        ("crowd", "short"),
        ("zc", "long"),
        ("default", "zc"),
        ("prm-patterned", "default"),
        ("prm-tree", "prm"),
    ],
)
def test_another_preset_is_named(sender, listener):
    receiver = receive(listener, stream(ura.preset(sender), 3, 2)[1], effort="fast")[1]
    assert receiver.counts()["other_preset"].name == sender
    (sentence,) = receiver.diagnosis()
    assert f'"{sender}"' in sentence


def test_another_code_that_is_no_preset_is_called_one():
    (sentence,) = receive(CODE, stream(ura.chirrup_code(7, 5), 3, 3)[1])[1].diagnosis()
    assert "another code" in sentence


def test_the_command_line_says_each_cause_once(good, tmp_path):
    clipped(without(good, 60000, 50), 0.15).astype("c8").tofile(tmp_path / "r.cf32")
    said = gr_ura("receive", tmp_path / "r.cf32").stderr
    assert [said.count(each) for each in ("\n", "clipped", "were lost")] == [1, 1, 1]


@pytest.mark.parametrize(("scale", "deviation"), [(100, 0), (50, 0), (20, 0), (30, 1), (10, 2)])
def test_a_weak_signal_in_coarse_steps_is_not_called_clipped(tmp_path, scale, deviation):
    code = ura.preset()
    air = ura.air_channel(code, "awgn")
    y = np.concatenate([air.transmit(code.random_messages(2, 0, i), 60, i) for i in range(3)])
    y = y * scale * 0.25 / abs(y[200:600]).mean() + noise(len(y)) * deviation
    np.round(y.astype("c8").view("f4")).astype("i1").tofile(tmp_path / "r.ci8")
    said = gr_ura("receive", tmp_path / "r.ci8").stderr
    assert "6 messages in 3 frames" in said
    assert "clipped" not in said


def test_a_flat_stretch_far_under_the_peaks_is_not_called_clipped(tmp_path):
    y = noise(40000)
    y[10000:15000] = 1e-3 * noise(5000).real.clip(-1, 1)
    y.astype("c8").tofile(tmp_path / "r.cf32")
    assert "clipped" not in gr_ura("receive", tmp_path / "r.cf32").stderr
    y[10000:15000] *= 1e4
    y.astype("c8").tofile(tmp_path / "r.cf32")
    assert "clipped" in gr_ura("receive", tmp_path / "r.cf32").stderr


def test_noise_that_wanders_far_under_the_users_is_no_overload():
    code = ura.preset()
    levels = np.random.default_rng(0).uniform(0.8, 1.2, code.slot_count).repeat(code.slot_length)
    y = code.encode(code.random_messages(2)).sum(axis=0) + 4e-3 * levels * noise(code.frame_length)
    found = code.decode(y, max_delay=16)
    assert (len(found), found.overloaded) == (2, False)
