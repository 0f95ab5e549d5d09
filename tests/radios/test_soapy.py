# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios that SoapySDR drives, through gr-soapy's own blocks on our virtual RTL-SDR and HackRF."""

import numpy as np
import pmt
import pytest
from air_helpers import CODE, PERIOD, TEXTS, fails_with, time_tag
from gnuradio import blocks, gr, ura
from gnuradio.ura.radios import band_plan
from helpers import finish, gr_ura, wait_until
from radio_helpers import Link, level_db, record, times_of, virtual, virtual_soapy
from real_time import require_in_time, slowed_if_behind

pytestmark = pytest.mark.usefixtures("own_medium")

# The models then run at 1 or 2 MS/s, which a busy computer can simulate.
RATE = 400e3
RTLSDR = [(225001, 300000), (900001, 3200000)]
HACKRF = [(n * 1e6, n * 1e6) for n in range(1, 21)]


@pytest.mark.parametrize(
    ("rates", "sample_rate", "radio_rate", "offset"),
    [
        (RTLSDR, 1e6, 2.4e6, 600e3),
        (RTLSDR, 250e3, 1e6, 150e3),
        (RTLSDR, 100e3, 240e3, 60e3),
        (RTLSDR, 2e6, 2e6, 0),
        (HACKRF, 1e6, 3e6, 600e3),
        (HACKRF, 250e3, 1e6, 150e3),
    ],
)
def test_the_band_plan(rates, sample_rate, radio_rate, offset):
    assert band_plan.choose_rate(rates, sample_rate, None) == radio_rate
    assert band_plan.choose_offset([(24e6, 1764e6)], radio_rate, sample_rate, 915e6) == offset
    assert band_plan.choose_offset([(24e6, 1764e6)], radio_rate, sample_rate, 1764e6) == -offset


def through(block, samples, tags=()):
    graph, store = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples.astype("c8"), tags=tags), block, store)
    finish(graph)
    return np.array(store.data()), store


def tones(frequencies, rate, count):
    return 0.2 * np.exp(2j * np.pi * np.outer(np.arange(count) / rate, frequencies)).sum(axis=1)


@pytest.mark.parametrize("radio_rate", [2.4e6, 3e6, 2718281.0])
def test_the_converters_give_the_same_tones_at_the_other_rate(radio_rate):
    signal = np.array([-390e3, 12345, 395e3])
    beside = tones([0, 20e3], radio_rate, 90000)
    wide = tones(signal - 600e3, radio_rate, 90000)
    down, _ = through(ura.down_converter(1e6, radio_rate, -600e3), wide + beside)
    assert len(down) > 29900
    assert abs(down - tones(signal, 1e6, len(down)))[20:].max() < 1e-3
    up, _ = through(ura.up_converter(1e6, radio_rate, -600e3), tones(signal, 1e6, 40000))
    assert abs(up[:90000] - wide)[60:].max() < 1e-3
    # More zeros follow than a HackRF's driver queues.
    assert len(np.trim_zeros(up, "b")) < len(up) - 15 * 131072


def tag(offset, key, value):
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value), "srcid": pmt.PMT_F}
    )


def test_a_retuning_is_no_overflow_and_a_counted_gap_is_exact():
    def marks(offset, frequency):
        return [tag(offset, "rx_rate", 2e6), tag(offset, "rx_freq", frequency)]

    tags = marks(0, 915e6) + marks(20000, 916e6) + marks(40000, 916e6)
    for times in ([], [time_tag(0, 3), time_tag(20000, 3.01), time_tag(40000, 3.52)]):
        converter = ura.down_converter(1e6, 2e6, 500e3)
        _, store = through(converter, np.zeros(60000), tags + times)
        assert converter.counts()["overflows"] == 1
        (_, first), (offset, second) = times_of(store)
        assert offset == pytest.approx(20000, abs=20)
        assert second - first == pytest.approx(0.52) if times else second - first > 0.02
        told = [pmt.to_python(each.value) for each in store.tags() if str(each.key) == "rx_freq"]
        assert told == [915.5e6, 916.5e6, 916.5e6]


@pytest.mark.parametrize(("model", "zero", "scale"), [("rtlsdr", 127.4, 128), ("hackrf", 128, 127)])
def test_the_models_have_8_bits_and_a_dc_spike_that_the_station_avoids(model, zero, scale):
    radio = virtual_soapy(f"model={model}", RATE)
    raw = record(radio.open_receiver().block, 20000)
    levels = raw.view(float) * scale + zero
    assert abs(levels - levels.round()).max() < 1e-3
    assert level_db(raw, 0) == pytest.approx(-30, abs=0.2)
    clean = record(ura.usrp_receiver(radio), 20000)
    assert 20 * np.log10(abs(np.fft.fft(clean)).max() / len(clean)) < -75


@pytest.mark.parametrize(
    ("sending", "listening"),
    [
        (lambda: virtual_soapy("model=hackrf,ppm=15", RATE), lambda: virtual("model=b210", RATE)),
        (lambda: virtual("model=b210", RATE), lambda: virtual_soapy("model=rtlsdr,ppm=-40", RATE)),
    ],
    ids=["hackrf-to-b210", "b210-to-rtlsdr"],
)
def test_a_link_with_a_usrp_delivers_and_restarts(sending, listening):
    link = Link(sending(), listening(), tx_gain_db=25)
    with link:
        link.delivers(3)
        link.restart()
        link.delivers(3)
        link.graph.lock()
        link.graph.unlock()
        link.delivers(5)
    assert link.listener.counts()["gaps"] >= 2


@slowed_if_behind
def test_a_lone_message_and_the_last_frames_leave_a_hackrf(pace):
    rate, medium = RATE / pace.slowness, f"medium=pace{pace.slowness}"
    listener = ura.usrp_receiver(virtual_soapy(f"model=rtlsdr,{medium}", rate))
    listening, pdus = gr.top_block(), blocks.message_debug()
    listening.msg_connect(listener, "pdus", pdus, "store")
    pace.start(listening)
    radio = virtual_soapy(f"model=hackrf,ppm={15 / pace.slowness},{medium}", rate)

    def wait_for_messages(count):
        """A HackRF reports no underflow, so a message that is overdue is the only sign of one."""
        overdue = listener.counts()["samples"] + 30 * PERIOD
        wait_until(lambda: pdus.num_messages() == count or listener.counts()["samples"] > overdue)
        require_in_time(pdus.num_messages() == count, listener.counts())

    def sending(source):
        graph = gr.top_block()
        graph.connect(
            source, ura.encoder(CODE), ura.slot_mapper(CODE, True), ura.usrp_transmitter(radio)
        )
        return graph

    finish(sending(ura.message_source(CODE, users=1, frames=3)))
    wait_for_messages(3)
    graph = sending(source := ura.payload_input(CODE, 1))
    pace.start(graph)
    source._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(8, list(TEXTS[0]))))
    wait_for_messages(4)
    assert bytes(pmt.u8vector_elements(pmt.cdr(pdus.get_message(3)))) == TEXTS[0]


@pytest.mark.parametrize("model", ["rtlsdr", "hackrf"])
def test_an_overflow_and_clipping_are_noticed(model):
    station = ura.usrp_receiver(virtual_soapy(f"model={model},overflow_at=0.2,dc_db=6", RATE))
    record(station, 200000)
    causes = " ".join(station.diagnosis())
    assert "lost samples" in causes
    assert "clipped" in causes


@slowed_if_behind
def test_the_command_line_counts_an_overflow(pace):
    device = "driver=ura_virtual,model=rtlsdr,overflow_at=0.1"
    receiver = pace.receive(device, "--frequency", 915e6, rate=RATE)
    receiver.wait_until(lambda: receiver.status()["gaps"])
    receiver.stopped()
    receiver.require_in_time(gaps=1)
    said = receiver.said()
    assert "915 MHz, 0.4 MS/s, receive gain 24 of 49.6 dB (the radio runs at 915.24 MHz" in said
    assert ", 1 overflows" in said


def test_settings_are_clipped_and_may_be_numpy_numbers():
    radio = virtual_soapy("model=hackrf", np.int64(10**6), np.float32(433e6), radio_rate=4 * 10**6)
    station = ura.usrp_transmitter(radio, tx_gain_db=np.float32(99))
    assert (station.sample_rate, station.frequency) == (1e6, 433e6)
    sink = station.sink
    assert (sink.get_gain(0), sink.get_sample_rate(0), sink.get_bandwidth(0)) == (61, 4e6, 2.5e6)
    assert station.counts() == {"sent": 0, "skipped": 0}


@pytest.mark.parametrize(
    ("arguments", "settings", "station", "cause"),
    [
        ("model=hackrf", {}, {"setup": "access-point"}, "needs timed bursts, which"),
        ("model=rtlsdr", {}, {"setup": "shared-clock"}, "and a clock set by PPS"),
        ("model=rtlsdr", {}, {"antennas": 2}, "2 channels are wanted"),
        ("model=rtlsdr", {"frequency": 2.4e9}, {}, "it tunes to 24 to 1764 MHz"),
        ("model=rtlsdr", {"sample_rate": 4e6}, {}, "rates are 0.225 to 0.3, 0.9 to 3.2 MS/s"),
        ("model=hackrf", {"radio_rate": 2.5e6}, {}, "its rates are 1, 2, 3"),
        ("model=hackrf", {"radio_rate": 1e6, "lo_offset": 3e5}, {}, "does not fit into"),
        ("model=rtlsdr", {"rx_antenna": "RX2"}, {}, "antennas are RX, not RX2"),
        ("model=pluto", {}, {}, 'model must be one of "rtlsdr"'),
        ("unplugged=1", {}, {}, "no radio was found"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(arguments, settings, station, cause):
    with pytest.raises((OSError, ValueError), match=cause):
        ura.usrp_receiver(virtual_soapy(arguments, **settings), **station)


@pytest.mark.parametrize("radio_rate", [None, 5e6])
def test_a_hackrfs_queue_holds_about_a_quarter_second(radio_rate):
    radio = virtual_soapy("model=hackrf", radio_rate=radio_rate)
    buffers = int(radio._stream_arguments("transmit").removeprefix("buffers="))
    rate = radio.open_transmitter().block.get_sample_rate(0)
    assert 0.25 <= buffers * 131072 / rate < 0.3


def test_a_driver_must_be_named():
    with pytest.raises(ValueError, match="name a driver"):
        ura.soapy_radio("serial=1")


def test_an_rtlsdr_cannot_transmit(tmp_path):
    (tmp_path / "m").write_text(TEXTS[0].hex())
    device = "driver=ura_virtual,model=rtlsdr"
    result = gr_ura("transmit", "--device", device, "--messages", tmp_path / "m")
    assert fails_with(result, "this radio cannot transmit")
