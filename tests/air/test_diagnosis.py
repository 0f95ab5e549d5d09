# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver names a cause only when it is the cause."""

import threading

import numpy as np
import pmt
import pytest
from air_helpers import CODE, PERIOD, on_air, through
from gnuradio import blocks, gr, ura
from helpers import PATIENCE, Collector, finish, noise, pdus_from, wait_until
from scipy import signal


def heard(name, y, **options):
    receiver = ura.receiver(name, effort="fast", **options)
    pdus_from(receiver, y)
    return receiver.counts(), " ".join(receiver.diagnosis())


def terminals(name, users, **channel):
    code = ura.preset(name)
    medium = ura.air_channel(code, **{"max_delay_us": 8} | channel)
    return medium.transmit(code.random_messages(users), 25, 0)


@pytest.mark.parametrize(
    ("name", "users"), [("default", 1200), ("sparse", 1200), ("prm-patterned", 600)]
)
def test_too_many_users_are_an_overload(name, users):
    counts, said = heard(name, terminals(name, users))
    assert counts["overloaded"] == 1
    assert "overloaded" in said


@pytest.mark.parametrize(
    ("name", "users", "channel"),
    [
        ("sparse", 100, {"max_doppler": 500}),
        ("sparse", 200, {"max_carrier_offset": 1000}),
        ("default", 200, {"max_doppler": 500}),
        ("default", 100, {"max_delay_us": 80}),
        ("prm-patterned", 60, {"max_delay_us": 80}),
    ],
)
def test_moving_or_late_terminals_are_no_overload(name, users, channel):
    counts, said = heard(name, terminals(name, users, **channel))
    assert (counts["overloaded"], counts["unresolved"], counts["interfered"]) == (0, 1, 0)
    assert "moving" in said


@pytest.mark.parametrize("name", ["default", "prm"])
@pytest.mark.parametrize(
    "shape",
    [
        lambda y: (
            signal.lfilter(signal.firwin(41, 0.84), 1, y)
            * (1 + 0.2 * np.sin(np.arange(len(y)) / 3000))
        ),
        lambda y: np.round(0.4 * y),
    ],
    ids=["wandering", "coarse"],
)
def test_an_empty_band_is_blamed_on_nothing(name, shape):
    counts, said = heard(name, shape(noise(50000)), framing="clock")
    assert (counts["frames"], counts["overloaded"], counts["unresolved"], said) == (1, 0, 0, "")


@pytest.mark.parametrize("where", [700, 1000, 20000, 47500])
@pytest.mark.parametrize("change", ["carrier", "level", "dragged"])
def test_a_slider_that_moves_loses_no_samples(change, where):
    x = on_air(7)
    after = np.arange(len(x)) >= 2 * PERIOD + where
    hertz, level = 0 * after, 0.02
    if change == "carrier":
        hertz = 1000 * after
    elif change == "level":
        level = np.where(after & (np.arange(len(x)) < 4 * PERIOD), 4, 0.02)
    else:
        hertz = 7000 * np.minimum(np.cumsum(after) // 17000, 6)
    y = x * np.exp(2j * np.pi * np.cumsum(hertz) / 1e6) + level * noise(len(x))
    block = ura.air_receiver(CODE)
    through(y, block)
    assert block.counts()["slips"] == 0
    assert "lost" not in " ".join(block.diagnosis())


def test_samples_that_are_lost_in_every_period_are_still_named():
    y = np.delete(on_air(6), [n * PERIOD + 9000 + i for n in range(2, 6) for i in range(40)])
    counts, said = heard("default", y + 0.02 * noise(len(y)))
    assert counts["slips"] > 0
    assert "samples were lost" in said


def test_the_status_tells_of_a_decoder_that_cannot_keep_up():
    release = threading.Event()

    def stuck(_code, _y):
        release.wait(PATIENCE)
        return []

    graph, receiver = gr.top_block(), ura.receiver(live=True, decoder=stuck)
    graph.connect(blocks.vector_source_c(on_air(1), repeat=True), receiver)
    status = Collector(graph, receiver, "status")
    graph.start()
    wait_until(lambda: len(status) and status.messages()[-1]["dropped"])
    release.set()
    graph.stop()
    graph.wait()
    last = status.messages()[-1]
    assert last["hurried"] > 0
    for said in (last["diagnosis"], receiver.diagnosis()):
        assert "dropped" in " ".join(said)
        assert "lower effort" in " ".join(said)


def test_the_status_tells_of_late_beacons():
    graph, receiver = gr.top_block(), ura.receiver()
    graph.connect(blocks.vector_source_c(on_air(4)), receiver)
    status = Collector(graph, receiver, "status")
    for counts in ("junk", {"late": -1}, {"sent": 9, "late": 2, "skipped": 1}):
        receiver.air.to_basic_block()._post(pmt.intern("bursts"), pmt.to_pmt(counts))
    finish(graph)
    assert status.messages()[-1]["late_beacons"] == receiver.counts()["late_beacons"] == 3
    (sentence,) = receiver.diagnosis()
    assert "beacons were late" in sentence


def test_a_neighbour_is_named_where_no_beacon_is_heard():
    band = ura.front_end_model(neighbours=[{"kind": "fsk", "frequency": 1e5, "level_db": 20}])
    assert "interference" in heard("default", through(0.1 * noise(50000), band))[1]
    assert "interference" not in heard("default", noise(50000) + 30 * 1j ** np.arange(50000))[1]


def test_an_access_points_own_beacon_is_no_interference():
    beacons = through(np.zeros(3 * CODE.frame_length), ura.air_transmitter(CODE, "beacon"))
    for early in (-20, 0, 3, 20):
        y = np.roll(beacons, -early) + 1e-4 * noise(len(beacons))
        counts, said = heard("default", y, framing="clock")
        assert (counts["frames"], counts["impulses"], said) == (3, 0, "")
