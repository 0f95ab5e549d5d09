# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that is changed works as one that was made so, and a bad change leaves it as it was."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ura
from helpers import Collector, finish, make_pdu, noise, pdus_from, wait_until

CODE = ura.chirrup_code(7, 4, crc_bits=16)
BOOK = ura.chirp_codebook(16)
FRAMES = np.ravel(CODE.encode(CODE.random_messages(1)[0]))


def output_of(block, samples):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples), block, sink)
    finish(graph)
    return np.array(sink.data())


FRONT_END = {
    "carrier_offset": 1e3,
    "rx_linewidth": 5,
    "tones": [(1e4, 3)],
    "gain_step_db": 3,
    "gain_step_interval": 1e-4,
    "rx_image_db": -20,
    "dc_db": -3,
    "full_scale_db": 15,
    "adc_bits": 6,
}
TERMINAL = {"profile": "epa", "fading": "normalised", "linewidth": 9, "image_db": -20}
MODELS = {
    "channel": (
        lambda **options: ura.multiuser_channel(ura.channel(CODE, **options), 20),
        {"fading": "rayleigh", "random_phase": True, "max_delay": 3, "max_carrier_offset": 90}
        | {"power_spread_db": 6, "max_doppler": 70, "paths": [(0, 5, 1), (2e-6, 0, 0.5j)]},
    ),
    "air_channel": (
        lambda **options: ura.multiuser_air_channel(ura.air_channel(CODE, **options), 20),
        {"max_delay_us": 4, "max_carrier_offset": 90, "max_clock_offset_ppm": 90}
        | {"power_spread_db": 6, "beacon_db": -3, **TERMINAL, **FRONT_END},
    ),
    "terminal": (
        ura.terminal_model,
        {"delay_us": 4.5, "gain_db": 2, "carrier_offset": 90, "clock_offset_ppm": 90, **TERMINAL},
    ),
    "front_end": (ura.front_end_model, FRONT_END),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_changed_model_is_like_a_new_one(name):
    make, options = MODELS[name]
    block = make()
    for key, value in options.items():
        block.set_options(**{key: value})
    key = next(each for each in options if "carrier_offset" in each)
    with pytest.raises(ValueError, match=r"carrier.offset must be from"):
        block.set_options(**{key: 1e9})
    with pytest.raises(TypeError, match="cannot change the option 'seed'"):
        block.set_options(seed=1)
    changed = output_of(block, FRAMES)
    assert np.allclose(changed, output_of(make(**options), FRAMES), atol=1e-4)
    assert not np.allclose(changed[:2000], output_of(make(), FRAMES)[:2000], atol=1e-2)


def test_a_terminal_changes_its_clock_without_a_jump():
    graph, model, sink = gr.top_block(), ura.terminal_model(), blocks.probe_signal_c()
    graph.connect(blocks.vector_source_c([1] * 1000, True), model, sink)
    graph.start()
    try:
        wait_until(lambda: model.nitems_read(0) > 2e6)
        model.set_options(clock_offset_ppm=1000, gain_db=20)
        wait_until(lambda: abs(sink.level() - 10) < 0.1)
    finally:
        graph.stop()
        graph.wait()
    # At most this many can have come after the change, each of which drifts by a thousandth.
    assert model.nitems_written(0) - model.nitems_read(0) < (model.nitems_read(0) - 2e6) / 1000


@pytest.mark.parametrize("threads", [1, 3])
def test_a_running_decoder_takes_new_options(threads):
    frame = ura.channel(CODE).transmit(CODE.random_messages(5), 20)
    graph, decoder = gr.top_block(), ura.frame_decoder(CODE, threads=threads)
    graph.connect(blocks.vector_source_c(frame, True), blocks.throttle(8, 1e6), decoder)
    reports = Collector(graph, decoder, "frames")

    def found():
        return [len(each["messages"]) for each in reports.messages()]

    graph.start()
    try:
        wait_until(lambda: len(reports) > 0)
        decoder.set_options(max_users=2)
        with pytest.raises(ValueError, match="max_delay must be from"):
            decoder.set_options(max_users=1, max_delay=99)
        decoder.set_options(max_delay=1)
        wait_until(lambda: found()[-20:] == [2] * 20)
    finally:
        graph.stop()
        graph.wait()
    assert set(found()) == {5, 2}


def test_a_slot_decoder_takes_a_new_threshold():
    decoder = ura.slot_decoder(BOOK, max_users=1)
    assert pdus_from(decoder, noise(160)) == []
    decoder.set_options(false_alarm=1)
    decoder.set_effort("fast")
    assert len(pdus_from(decoder, noise(160))) == 10


def test_the_receiver_takes_a_range_of_delays():
    code = ura.preset()
    air = ura.air_channel(code, "awgn", max_delay_us=8)
    samples = np.ravel([air.transmit(code.random_messages(10, 0, i), 20, i) for i in range(2)])

    def longest_delay(*changes):
        receiver = ura.receiver(code)
        for each in changes:
            receiver.set_options(max_delay=each)
        return max(fields["delay"] for fields, _ in pdus_from(receiver, samples))

    assert longest_delay(1) < 3 < 4 < longest_delay(1, None)


def test_sources_take_new_payloads_and_users():
    source, graph = ura.message_source(CODE, 3, frame_rate=500, pad=True), gr.top_block()
    graph.connect(source, blocks.null_sink(1))
    sent = Collector(graph, source, "sent")

    def last():
        return [bytes(each) for each in sent.messages()[-1]["messages"]] if len(sent) else []

    graph.start()
    try:
        source.set_payloads(["hi"])
        wait_until(lambda: last() == [b"hi\0"])
        source.set_payloads([])
        wait_until(lambda: len(last()) == 3)
    finally:
        graph.stop()
        graph.wait()
    with pytest.raises(ValueError, match="frame_rate must be"):
        source.set_frame_rate(-1)

    source, graph = ura.payload_input(CODE, 1, 8), gr.top_block()
    graph.connect(source, blocks.null_sink(1))
    sent = Collector(graph, source, "sent")
    source.set_users(4)
    with pytest.raises(ValueError, match="users must be from 1 to 8"):
        source.set_users(9)
    for number in range(4):
        source._post(pmt.intern("pdus"), make_pdu(bytes([number, 0, 0])))
    source._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    finish(graph)
    assert len(last()) == 4


def test_a_paced_source_holds_its_next_frame_back():
    source, graph = ura.message_source(CODE, 1, frame_rate=1e-3), gr.top_block()
    sink = blocks.vector_sink_b()
    graph.connect(source, sink)
    graph.start()
    try:
        wait_until(lambda: len(sink.data()) == CODE.message_bits)
        source.set_frame_rate(1000)
        wait_until(lambda: len(sink.data()) > 3 * CODE.message_bits)
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.usefixtures("own_medium")
def test_radios_take_new_gains():
    station = ura.usrp_receiver(ura.usrp("type=ura_virtual,model=b210"), setup="access-point")
    station.set_rx_gain_db(12)
    station.set_tx_gain_db(34)
    with pytest.raises(ValueError, match="receive gain must be a finite number"):
        station.set_rx_gain_db(float("nan"))
    assert (station.source.get_gain(0), station.sink.get_gain(0)) == (12, 34)


def test_a_paced_source_is_not_left_to_the_schedulers_quarter_second():
    source, graph = ura.message_source(CODE, 1, frames=400, frame_rate=400), gr.top_block()
    sink = blocks.vector_sink_b()
    graph.connect(source, sink)
    finish(graph)  # At four frames a second it would not end.
    assert len(sink.data()) == 400 * CODE.message_bits
