# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver beside impulses and neighbours, and behind unequal antennas and senders' images."""

import functools

import numpy as np
import pytest
from air_helpers import through
from gnuradio import ura
from helpers import as_set, noise, outside_data, pdus_from


def lora(level_db, frequency=200e3, **more):
    return {"kind": "lora", "frequency": frequency, "level_db": level_db, **more}


def fsk(level_db, frequency=-150e3, **more):
    return {"kind": "fsk", "frequency": frequency, "level_db": level_db, **more}


#: Levels are over the mean power of the link.
BANDS = {
    "impulses": {"impulse_share": 0.003, "impulse_db": 45, "impulse_width": 3},
    "dense impulses": {"impulse_share": 0.02, "impulse_db": 20},
    "long impulses": {"impulse_share": 0.01, "impulse_db": 35, "impulse_width": 50},
    "lora": {"neighbours": [lora(10, -230e3)]},
    "weak lora": {"neighbours": [lora(-3, spreading_factor=9)]},
    "strong lora": {"neighbours": [lora(30)]},
    "fsk": {"neighbours": [fsk(22, 60e3)]},
    "fsk bursts": {"neighbours": [fsk(15, duty=0.4, burst_length=2e-3)]},
    "two neighbours": {"neighbours": [fsk(20), lora(10, spreading_factor=9)]},
    "strong at the edge": {"neighbours": [fsk(30, -450e3)]},
    "in the guard band": {"neighbours": [fsk(5, 450e3, duty=0.4)]},
}
# Their outer codes bear only one or three lost symbols, and a notch takes more.
FRAGILE = ("prm-paper-tree1", "prm-paper-tree3")


@functools.cache
def link(name, snr_db=20, offset=0.003):
    """What one radio sends for several users: the payloads, the samples and their power."""
    code = ura.preset(name)
    users, frames = (3, 10) if name == "zc" else (6 if "paper" in name else 12, 1)
    sent = [code.random_messages(users, 2, frame) for frame in range(frames)]
    frame = np.concatenate([code.encode(bits).sum(axis=0) for bits in sent])
    x = through(frame, ura.air_transmitter(code))
    power = np.mean(abs(x) ** 2)
    x = np.pad(x, 3000) * np.exp(2j * np.pi * offset * np.arange(len(x) + 6000))
    payloads = {(i, bytes(row)) for i, bits in enumerate(sent) for row in np.packbits(bits, axis=1)}
    return payloads, x + noise(len(x)) * np.sqrt(power / 10 ** (snr_db / 10)), power


def beside(y, power, band):
    return through(y, ura.front_end_model(reference=np.sqrt(power), seed=2, **band))


def receive(name, y, chunk=None, **options):
    receiver = ura.receiver(name, **options)
    pdus = pdus_from(receiver, y, chunk)
    return {(fields["frame"], payload) for fields, payload in pdus}, receiver


@pytest.mark.parametrize(
    ("name", "band"),
    [
        (name, band)
        for name in ura.preset_names()
        for band in (BANDS if name in ("default", "sparse", "zc") else ["impulses", "lora"])
        if name not in FRAGILE or band == "impulses"
    ],
)
def test_users_are_heard_through_interference_which_is_named(name, band):
    sent, y, power = link(name)
    got, receiver = receive(
        name, beside(y, power, BANDS[band]), effort="fast" if "prm" in name else "normal"
    )
    assert len(got & sent) >= 0.9 * len(sent)
    assert len(got - sent) <= (2 if name == "zc" else 0)
    (sentence,) = receiver.diagnosis()
    assert "interference" in sentence
    assert ("impuls" in sentence) == ("impulses" in band)
    assert receiver.counts()["overloaded"] == receiver.counts()["slips"] == 0


def test_a_weaker_neighbour_and_impulses_are_found_behind_a_strong_one():
    sent, y, power = link("sparse")
    band = {"neighbours": [fsk(28), lora(12, 250e3)], "impulse_share": 1e-3, "impulse_db": 28}
    assert receive("sparse", beside(y, power, band))[0] == sent


def test_a_burst_of_noise_costs_only_its_own_slots():
    sent, y, power = link("sparse")
    y = y.copy()
    y[20000:20600] += 100 * np.sqrt(power) * noise(600, 1)
    got, receiver = receive("sparse", y)
    assert (got, receiver.counts()["impulses"]) == (sent, 1)


def test_excision_depends_on_neither_chunks_nor_scale():
    _, y, power = link("default")
    y = beside(y, power, BANDS["fsk bursts"] | BANDS["impulses"])
    frames = ura.synchronise("default", y)
    assert np.array_equal(ura.synchronise("default", y * 2.0**-40), frames * 2.0**-40)
    assert receive("default", y, chunk=333)[0] == receive("default", y)[0]


@pytest.mark.parametrize(
    ("band", "most"),
    [
        ({"impulse_share": 5e-4, "impulse_db": 47}, 0.02),
        ({"neighbours": [lora(17)]}, 0.04),
        ({"neighbours": [fsk(27)]}, 0.04),
    ],
)
def test_faded_sparse_users_lose_little(band, most):
    """The noise in the whole band is at -2.7 dB."""
    channel = {"max_delay_us": 12, "max_carrier_offset": 50} | band
    tally = ura.experiment("sparse", channel, air=True).run(100, 20, 0, 8)
    assert tally.missed <= most * 800
    assert tally.false_outputs == 0


@pytest.mark.parametrize("name", ["cc1101.complex", "enocean.complex", "fsk.complex"])
def test_a_real_transmitter_next_door(name):
    sent, y, power = link("sparse")
    capture = np.fromfile(outside_data("ism") / name, "<c8")
    neighbour = np.resize(capture, len(y)) * np.sqrt(300 * power) / abs(capture).max()
    assert receive("sparse", y + neighbour * np.exp(0.9j * np.arange(len(y))))[0] == sent


@pytest.mark.parametrize("name", ["default", "zc", "prm-patterned", "prm-paper-rs", "sparse"])
@pytest.mark.parametrize(
    ("users", "snr_db", "channel"),
    [(1, 40, {}), (3, 30, {"profile": "etu"}), (20, 5, {"power_spread_db": 30})],
)
def test_users_are_not_taken_for_interference(name, users, snr_db, channel):
    """Their words can be as narrow as a neighbour, and as short as an impulse."""
    code = ura.preset(name)
    medium = ura.air_channel(code, max_delay_us=5, max_carrier_offset=50, **channel)
    frames = 3 * 10**5 // ura.air_format(code).period
    periods = [
        medium.transmit(code.random_messages(users, 0, i), code.ebn0_db(snr_db), i)
        for i in range(frames)
    ]
    block = ura.air_receiver(code)
    through(np.concatenate(periods), block)
    assert [block.counts()[key] for key in ("frames", "interfered", "impulses")] == [frames, 0, 0]


def test_a_scheme_whose_words_are_impulses_is_not_blanked():
    code = ura.preset()
    frame = noise(code.slot_count).repeat(code.slot_length)
    x = through(frame, ura.air_transmitter(code))
    (got,) = ura.synchronise(code, x + 1e-3 * noise(len(x)))
    assert abs(np.vdot(got, frame)) > 0.95 * np.linalg.norm(got) * np.linalg.norm(frame)


@pytest.mark.parametrize("name", ["default", "sparse", "zc", "prm-patterned"])
@pytest.mark.parametrize(
    "other",
    [
        lambda y, level: 30 * level * noise(len(y), 1),
        lambda y, level: 1e-3 * level * noise(len(y), 1),
        lambda y, level: y + 30 * level * noise(len(y), 1),
        lambda y, level: 0 * y,
    ],
    ids=["open and loud", "open and quiet", "noisy", "dead"],
)
def test_a_bad_antenna_is_left_out_and_named(name, other):
    sent, y, power = link(name, 10)
    got, receiver = receive(name, [other(y, np.sqrt(power)), y], antennas=2, effort="fast")
    assert got == receive(name, y, effort="fast")[0]
    assert len(got & sent) >= 0.9 * len(sent)
    (sentence,) = receiver.diagnosis()
    assert "antenna" in sentence


@pytest.mark.parametrize("framing", ["beacon", "clock"])
@pytest.mark.parametrize("name", ["default", "sparse"])
def test_antennas_of_unequal_gain_do_as_well_as_equal_ones(name, framing):
    code = ura.preset(name)
    bits = code.random_messages(100)
    y = ura.air_channel(code, antennas=2, max_delay_us=5).transmit(bits, 7, 0)
    equal, unequal = (
        as_set(code.decode(ura.synchronise(code, y * gains, framing)[0], max_delay=16))
        for gains in ([[1], [1]], [[1], [0.02]])
    )
    alone = as_set(code.decode(ura.synchronise(code, y[0], framing)[0], max_delay=16))
    assert len(unequal & as_set(bits)) >= len(equal & as_set(bits)) - 2 > len(alone)


@pytest.mark.parametrize("name", ["default", "sparse", "zc", "prm"])
@pytest.mark.parametrize(("level_db", "offset"), [(-20, 1.8e-3), (-30, 6e-5), (-35, -0.07)])
def test_a_senders_image_is_removed(name, level_db, offset):
    code, (_, y, _) = ura.preset(name), link(name, 200, 0)
    carrier = np.exp(2j * np.pi * offset * np.arange(len(y)))

    def snr_db(x):
        frame = ura.synchronise(code, x * carrier + 1e-2 * np.std(x) * noise(len(x)))[0]
        return np.median([each.snr_db for each in code.decode(frame, effort="fast", max_delay=0.5)])

    assert snr_db(y + 10 ** (level_db / 20) * np.exp(2j) * y.conj()) > snr_db(y) - 1
