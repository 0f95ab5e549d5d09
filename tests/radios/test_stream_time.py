# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP's stream keeps the radio's time through restarts, jumps and a receiver that stalls."""

import threading

import numpy as np
import pmt
import pytest
from air_helpers import PERIOD, time_tag
from gnuradio import blocks, gr, uhd, ura
from helpers import finish, wait_until
from radio_helpers import Link, times_of, virtual

pytestmark = pytest.mark.usefixtures("own_medium")

RATE = 500e3


def guarded(stamps, length=100000, **options):
    """Runs numbered samples through a guard. `stamps` gives times in samples, by their offsets."""
    tags = [time_tag(offset, at / 1e6) for offset, at in stamps.items()]
    source = blocks.vector_source_c(np.arange(length), tags=tags)
    source.set_min_output_buffer(1 << 20)
    graph, guard, store = gr.top_block(), ura.stream_guard(**options), blocks.vector_sink_c()
    timing = blocks.message_debug()
    graph.connect(source, guard, store)
    graph.msg_connect(guard, "timing", timing, "store")
    finish(graph)
    periods = [pmt.to_python(timing.get_message(n)) for n in range(timing.num_messages())]
    return guard.counts(), store, [round(sum(each["rx_time"]) * 1e6) for each in periods]


def test_stale_packets_are_dropped_and_stamps_that_agree_are_not_passed_on():
    counts, store, _ = guarded({0: 7000, 2000: 9000, 4000: 10**6, 30000: 10**6 + 26000})
    assert np.array_equal(store.data(), np.arange(4000, 100000))
    assert times_of(store) == [(0, 1.0)]
    assert counts == {"stale_samples": 4000, "time_corrections": 0, "dropped_samples": 0}


def test_a_jump_in_a_confirmed_stream_loses_no_sample():
    counts, store, periods = guarded({0: 500, 25000: 25500, 50000: 10**6 + 1}, period=20000)
    assert len(store.data()) == 100000
    assert times_of(store) == [(0, 0.0005), (50000, pytest.approx(1.000001))]
    assert counts["time_corrections"] == 1
    assert periods == [0, 20000, 10**6, 10**6 + 20000]


@pytest.mark.parametrize(("model", "setup"), [("b210", "access-point"), ("x310", "shared-clock")])
def test_a_link_delivers_after_a_restart_and_after_unlock(model, setup):
    link = Link(virtual(f"model={model},ppm=2", RATE), virtual(f"model={model}", RATE), setup)
    with link:
        link.delivers(2)
        assert link.listener.counts()["stale_samples"] == 0
        link.restart()
        link.delivers(8)
        link.graph.lock()
        link.graph.unlock()
        link.delivers(8)
    for station in (link.sender, link.listener):
        assert station.counts()["stale_samples"] >= 2 * 4096
        assert station.counts()["time_corrections"] == 0


def test_a_link_recovers_when_the_radios_time_is_set():
    link = Link(virtual("model=x310", RATE), virtual("model=x310", RATE), "access-point")
    with link:
        link.delivers(1)
        for seconds, station in ((1000.123, link.listener), (50.456, link.sender)):
            station.source.set_time_now(uhd.time_spec(seconds))
        wait_until(
            lambda: all(each.counts()["time_corrections"] for each in (link.sender, link.listener))
        )
        link.delivers(8)
    assert "disagreed with the radio's clock" in link.listener.diagnosis()[0]


def test_late_beacons_reach_the_diagnosis():
    station = ura.usrp_receiver(virtual("model=x310,late_every=2", RATE), setup="access-point")
    graph = gr.top_block()
    graph.connect(station, blocks.null_sink(8))
    graph.start()
    wait_until(lambda: station.counts()["late_beacons"] >= 2)
    graph.stop()
    graph.wait()
    assert any("beacons were late" in each for each in station.diagnosis())


class Stall(gr.sync_block):
    """Takes no samples until it is let go, as a receiver does that waits for its decoder."""

    def __init__(self):
        super().__init__("stall", [np.complex64], None)
        self.over = threading.Event()

    def work(self, inputs, _):
        return len(inputs[0]) if self.over.wait(0.05) else 0


def test_beacons_go_on_while_nothing_takes_the_samples():
    station = ura.usrp_receiver(virtual("model=b210", 2e6), setup="access-point", lead=0.4)
    graph, stall = gr.top_block(), Stall()
    graph.connect(station, stall)
    graph.start()
    # That is more than all the buffers before the stall hold.
    wait_until(lambda: station.counts()["sent"] * PERIOD > 3e6)
    assert station.counts()["dropped_samples"] > 0
    assert any("keep the beacons on time" in each for each in station.diagnosis())
    frames = station.counts()["frames"]
    stall.over.set()
    wait_until(lambda: station.counts()["gaps"] and station.counts()["frames"] > frames)
    graph.stop()
    graph.wait()
