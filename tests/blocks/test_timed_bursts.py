# SPDX-License-Identifier: GPL-3.0-or-later
"""When timed bursts leave, and how their delay is measured. No radio is needed."""

import time

import numpy as np
import pmt
import pytest
from air_helpers import CODE, PERIOD, TEXTS, time_tag
from gnuradio import blocks, gr, ura
from gnuradio.ura.radios.calibration import MARGIN, burst_of
from helpers import finish, noise, wait_until

SECONDS = PERIOD / 1e6


class Terminal:
    """An air transmitter with frames to send, for which the test plays the receiver."""

    def __init__(self, **options):
        self.air = ura.air_transmitter(CODE, "slots", True, **options)
        self.graph, self.sink = gr.top_block(), blocks.vector_sink_c()
        self.graph.connect(blocks.null_source(8), self.air, self.sink)

    def __enter__(self):
        self.graph.start()
        wait_until(lambda: self.air.nitems_read(0) > 0)
        return self

    def __exit__(self, *_):
        self.graph.stop()
        self.graph.wait()

    def hear(self, *periods):
        for period in periods:
            message = pmt.to_pmt({"period": SECONDS, "carrier_offset": 0.0})
            rx_time = time_tag(0, period * SECONDS).value
            self.air._post(
                pmt.intern("timing"), pmt.dict_add(message, pmt.intern("rx_time"), rx_time)
            )

    def periods(self, count):
        wait_until(
            lambda: self.air.frames() == count and self.air.nitems_written(0) > (count - 1) * PERIOD
        )
        wait_until(lambda: self.sink.nitems_read(0) > (count - 1) * PERIOD)
        times = [tag.value for tag in self.sink.tags() if str(tag.key) == "tx_time"]
        return [round(sum(pmt.to_python(each)) / SECONDS, 3) for each in times]


def test_a_rush_of_timing_messages_grants_every_period():
    with Terminal(lead=9.5 * SECONDS) as terminal:
        terminal.hear(*range(8))
        assert terminal.periods(8) == list(range(11, 19))
    assert terminal.air.skipped() == 0


def test_periods_that_were_not_heard_are_counted():
    with Terminal(lead=19.5 * SECONDS, max_bursts=4) as terminal:
        terminal.hear(0, 1, 4, 6, 7, 10)
        assert terminal.periods(4) == [21, 22, 25, 27]
    assert terminal.air.skipped() == 3


@pytest.mark.parametrize("live", [False, True])
def test_a_live_radio_is_given_no_burst_that_is_already_late(live):
    with Terminal(lead=3.5 * SECONDS, live=live) as terminal:
        air = terminal.air
        terminal.hear(0)
        wait_until(lambda: air.frames() + air.skipped() == 1)
        # On a busy computer even the first burst may be late. The second is, after any such pause.
        in_time = air.frames()
        time.sleep(6 * SECONDS)
        terminal.hear(1)
        wait_until(lambda: air.frames() + air.skipped() == 2)
        sent = [5] * in_time if live else [5, 6]
        assert terminal.periods(len(sent)) == sent


def measured(code, payloads, samples, first):
    graph, meter = gr.top_block(), ura.advance_meter(code, payloads)
    source = blocks.vector_source_c(samples.astype("c8"), tags=[time_tag(0, first / 1e6)])
    graph.connect(source, meter)
    finish(graph)
    return meter


@pytest.mark.parametrize(
    ("preset", "delay"), [("default", 73.4), ("long", -310.75), ("prm", 12.1), ("zc", 41.6)]
)
def test_the_delay_is_measured_beside_a_strong_beacon(preset, delay):
    code = ura.preset(preset)
    payloads = [bytes(np.packbits(code.random_messages(1, 5)[0]))]
    graph, beacon = gr.top_block(), blocks.vector_sink_c()
    silence = blocks.vector_source_c([0] * code.frame_length)
    graph.connect(silence, ura.air_transmitter(code, "beacon"), beacon)
    finish(graph)
    burst = burst_of(code, payloads)
    ramp = np.exp(-2j * np.pi * np.fft.fftfreq(len(burst)) * delay)
    late = np.tile(np.fft.ifft(np.fft.fft(burst) * ramp), 6)
    late *= np.exp(2j * np.pi * 60e-6 * np.arange(len(late)))
    rest = 30 * np.tile(beacon.data(), 6) + 0.1 * noise(len(late)) + 0.5
    first = 1000 * len(burst) + 777
    meter = measured(code, payloads, (late + rest)[777:], first)
    assert len(meter.delays()) == 4
    assert meter.advance() == pytest.approx(delay - MARGIN, abs=0.1)
    assert measured(code, payloads, rest[777:], first).advance() is None


def test_another_terminal_is_not_measured():
    samples = np.tile(burst_of(CODE, TEXTS[1:2]), 4) + 0.01 * noise(4 * PERIOD)
    assert measured(CODE, TEXTS[:1], samples, 0).advance() is None
