# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual USRP's faults, and the limits of its models, as gr-uhd's blocks meet them."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd, ura
from gnuradio.ura import virtual_usrp  # noqa: F401
from helpers import PATIENCE, finish, gr_ura, wait_until
from radio_helpers import level_db, record, times_of, virtual
from real_time import require_in_time, slowed_if_behind

pytestmark = pytest.mark.usefixtures("own_medium")

# At this rate the radios' buffers last through any pause of a busy computer.
RATE = 100e3
COUNT = 10000
TONE = 0.1 * np.exp(2j * np.pi * np.arange(10) / 10)


def bare_source(arguments, channels=1):
    stream = uhd.stream_args("fc32", channels=list(range(channels)))
    return uhd.usrp_source(virtual(arguments)._address(), stream)


def overheard(source, sink, signal):
    """Some of what a source receives of a stream, from a time at which it is surely on the air."""
    graph, store = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, store)
    graph.connect(signal, sink)
    graph.start()
    # A B210 takes no more ahead of time. A stream begins 0.05 s after its first samples came.
    wait_until(lambda: sink.nitems_read(0) > 60000 and store.nitems_read(0))
    on_the_air = source.get_time_now().get_real_secs() + 0.06
    ((_, began),) = times_of(store)[:1]
    first = round((on_the_air - began) * source.get_samp_rate())
    wait_until(lambda: store.nitems_read(0) >= first + COUNT)
    graph.stop()
    graph.wait()
    return np.array(store.data()[first : first + COUNT])


def heard(sender="", listener="", signal=TONE, rate=RATE, gain_db=0):
    sink = virtual(sender, rate).sink(gain_db)
    source = virtual(f"noise_db=-120,{listener}", rate).source()
    again = blocks.vector_source_c(signal.astype("c8"), repeat=True)
    return overheard(source, sink, again)


def test_power_carrier_and_images():
    y = heard("power_db=-6,tx_image_db=-25,carrier_offset=1000", "rx_image_db=-35")
    levels = [level_db(y, cycles) for cycles in (0.11, -0.09, -0.11)]
    assert levels == pytest.approx([-26, -51, -61], abs=0.1)


def test_phase_noise_has_its_linewidth():
    y = heard("linewidth=20", "linewidth=30")
    steps = np.angle(y[20:] * y[:-20].conj())
    assert np.var(steps) == pytest.approx(2 * np.pi * 50 * 20 / RATE, rel=0.2)


def test_multipath_is_frequency_selective():
    comb = 0.02 * np.fft.ifft([1, 1, 1, 1, 0, 1, 1, 1]) * 8
    flat, spread = (
        heard(each, signal=comb, rate=500e3) for each in ("", "profile=etu,serial=paths")
    )
    flat, spread = ([level_db(y, k / 8) for k in range(-3, 4)] for y in (flat, spread))
    assert np.ptp(flat) < 0.1
    assert np.ptp(spread) > 3


def test_dc_and_tones():
    y = record(virtual("dc_db=-30,tones=12e3:-20/-31e3:-40/70e3:-10", RATE).source(), COUNT)
    levels = [level_db(y, cycles) for cycles in (0, 0.12, -0.31)]
    assert levels == pytest.approx([-30, -20, -40], abs=0.3)
    assert level_db(y, -0.3) < -70


def test_gain_steps_clipping_and_quantisation():
    steps = "noise_db=-200,tones=1e4:-20,gain_step_db=6,gain_step_interval=0.01"
    moduli = abs(record(virtual(steps, RATE).source(), 4000))
    assert 20 * np.log10([moduli.min(), moduli.max()]) == pytest.approx([-26, -20], abs=0.01)
    assert np.mean(moduli > 0.07) == 0.5
    y = record(virtual("noise_db=-10,full_scale_db=-20,adc_bits=2", RATE).source(), 1000)
    assert np.unique(y.real) == pytest.approx([-0.075, -0.025, 0.025, 0.075])


def test_an_lo_offset_moves_the_leak():
    def leak(offset, cycles):
        radio = virtual("model=b210", RATE, lo_offset=offset)
        return level_db(record(radio.source(), COUNT), cycles)

    assert [leak(0, 0), leak(20e3, 0.2)] == pytest.approx([-60, -60], abs=0.1)
    assert max(leak(20e3, 0), leak(130e3, 0.3)) < -100
    assert level_db(heard("model=b210", gain_db=45), 0) == pytest.approx(-50, abs=0.5)


@pytest.mark.parametrize(
    ("arguments", "asked", "real"),
    [
        ("model=b210", 999990, 1e6),
        ("model=b210", 1.92e6, 1.92e6),
        ("model=b210,master_clock_rate=32e6", 1.1e6, 32e6 / 29),
        ("model=x310", 1.5e6, 200e6 / 133),
        ("model=n310", 2e6, 125e6 / 63),
        ("model=x410", 1e6, 245.76e6 / 246),
        ("", 999990, 999990),
    ],
)
def test_rates_are_coerced(arguments, asked, real):
    source = bare_source(arguments)
    source.set_samp_rate(asked)
    assert source.get_samp_rate() == real


def test_the_master_clock_changes_the_time():
    source = bare_source("model=b210", 2)
    source.set_samp_rate(1.5e6)
    source.set_time_now(uhd.time_spec(1000.0))
    source.set_samp_rate(1e6)
    assert source.get_time_now().get_real_secs() == pytest.approx(1000 * 48 / 32, abs=PATIENCE)
    source.start()
    source.stop()
    assert source.get_time_now().get_real_secs() == pytest.approx(1000 * 48 / 16, abs=PATIENCE)
    assert source.get_samp_rate() == 1e6


def test_a_b210_refuses_one_receive_channel_with_two_transmit_channels():
    radio = virtual("model=b210")
    source = radio.source()
    sink = uhd.usrp_sink(radio._address(), uhd.stream_args("fc32", channels=[0, 1]), "")
    with pytest.raises(RuntimeError, match="not possible"):
        sink.start()
    del source
    assert sink.start()


def burst(radio_time, length, after=0):
    when = pmt.make_tuple(pmt.from_uint64(int(radio_time)), pmt.from_double(radio_time % 1))
    tags = [
        gr.python_to_tag({"offset": 0, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F})
        for key, value in (("tx_time", when), ("burst_length", pmt.from_long(length)))
    ]
    return blocks.vector_source_c([0.5] * (length + after), tags=tags)


@pytest.mark.parametrize(("length", "waits"), [(60000, False), (90000, True)])
def test_a_b210_takes_no_more_than_its_buffer_ahead_of_time(length, waits):
    sink = virtual("model=b210", RATE).sink(bursts=True)
    # At this rate, no burst is taken more than 15.7 s ahead.
    graph, due = gr.top_block(), sink.get_time_now().get_real_secs() + (1 if waits else 15)
    graph.connect(burst(due, length), sink)
    finish(graph)
    assert (sink.get_time_now().get_real_secs() > due) == waits


@pytest.mark.parametrize(("model", "tail"), [("b210", False), ("x310", True)])
@slowed_if_behind
def test_the_tail_of_a_late_burst(pace, model, tail):
    radio = virtual(f"model={model},late_every=1,medium=pace{pace.slowness}", RATE)
    sink, source = radio.sink(20, bursts=True), radio.source()
    graph, store, lead = gr.top_block(), blocks.vector_sink_c(), 0.4 * pace.slowness
    due = sink.get_time_now().get_real_secs() + lead
    graph.connect(source, store)
    graph.connect(burst(due, 20000), sink)
    pace.start(graph)
    wait_until(lambda: sink.nitems_read(0) == 20000 and store.nitems_read(0))
    require_in_time(sink.get_time_now().get_real_secs() < due, "the burst really was late")
    wait_until(lambda: store.nitems_read(0) > lead * RATE + 25000)
    pace.end_all()
    loud = np.sum(np.abs(store.data()) > 0.01)
    assert 10000 < loud < 19000 if tail else loud == 0


def test_an_x310_reports_each_late_packet_and_the_monitor_counts_the_burst():
    sink = virtual("model=x310").sink(bursts=True)
    graph, events, monitor = gr.top_block(), blocks.message_debug(), ura.burst_monitor(30)
    graph.msg_connect(sink, "async_msgs", events, "store")
    graph.msg_connect(sink, "async_msgs", monitor, "in")
    sink.set_time_now(uhd.time_spec(100.0))
    # The second input never comes, so the flowgraph stays for the reports.
    stream = blocks.stream_mux(8, [5 * 4096, 1])
    graph.connect(burst(50, 5 * 4096, after=1), stream, sink)
    graph.connect(ura.transmitter(), (stream, 1))
    graph.start()
    wait_until(lambda: events.num_messages() >= 5 and monitor.counts()["late"])
    graph.stop()
    graph.wait()
    assert monitor.counts()["late"] == 1


@pytest.mark.parametrize(("model", "is_stale"), [("ideal", False), ("b210", True), ("x310", True)])
def test_a_stopped_stream_leaves_a_packet_for_the_next(model, is_stale):
    source = bare_source(f"model={model}")
    source.set_time_now(uhd.time_spec(10.0))
    source.start()
    source.stop()
    source.set_time_now(uhd.time_spec(1000.0))
    graph, store = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, blocks.head(8, 10000), store)
    finish(graph)
    ((_, seconds),) = times_of(store)
    assert (seconds < 1000) == is_stale


def test_gps_time_waits_for_the_next_report():
    source, before = bare_source("model=x310"), time.time()
    assert before < source.get_mboard_sensor("gps_time", 0).to_int() <= time.time()


@pytest.mark.parametrize(
    ("rate", "offset", "cycles"), [(250e3, -50e3, 0.24), (50e3, 20e3, -0.2), (RATE, 90e3, None)]
)
def test_radios_at_other_rates_and_centres_hear_what_lies_in_their_band(rate, offset, cycles):
    sink = virtual("", RATE).sink()
    source = virtual("noise_db=-120", rate, 915e6 + offset).source()
    again = blocks.vector_source_c(TONE.astype("c8"), repeat=True)
    y = overheard(source, sink, again)
    power_db = 10 * np.log10(np.mean(abs(y) ** 2))
    if cycles is None:
        assert power_db < -75
    else:
        assert [level_db(y, cycles), power_db] == pytest.approx([-20, -20], abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("model=b300", 'model must be one of "ideal", "b200mini"'),
        ("profile=hilly", "profile must be one of"),
        ("tones=1e3", "a tone is written as HZ:DB"),
        ("adc_bits=40", "adc_bits must be from 0 to 24"),
        ("model=b200mini,gpsdo=locked", "cannot hold a GPSDO"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(OSError, match=cause):
        virtual(arguments).source()


def test_a_misspelt_argument_is_named():
    device = "type=ura_virtual,model=b210,noise_bd=-40,linewidth=1"
    said = gr_ura("receive", "--device", device, "--duration", 0.2).stderr
    assert [line.split()[-1] for line in said.splitlines() if "ignores" in line] == ['"noise_bd"']
