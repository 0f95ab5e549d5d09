# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of a slot-level link, in running flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ura
from helpers import Collector, finish, junk, make_pdu, pdus_from, wait_until

CODE = ura.chirrup_code(7, 4, crc_bits=16)


def loopback(code, source, ebn0_db, channel=None, **decoding):
    graph = gr.top_block()
    medium = ura.multiuser_channel(ura.channel(code, **channel or {}), ebn0_db)
    decoder, board = ura.frame_decoder(code, **decoding), ura.scoreboard()
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code), medium)
    for antenna in range(decoding.get("antennas", 1)):
        graph.connect((medium, antenna), (decoder, antenna))
    graph.msg_connect(source, "sent", board, "sent")
    graph.msg_connect(decoder, "frames", board, "received")
    return graph, board


def frames_of(code, count, users=10):
    medium = ura.channel(code)
    return [medium.transmit(code.random_messages(users, 0, i), 15, i) for i in range(count)]


@pytest.mark.parametrize("content", ["random", "counter", "text"])
def test_any_content_is_recovered(content):
    code = ura.chirrup_code()
    graph, board = loopback(code, ura.message_source(code, 100, 20, content), 5, gain=1)
    finish(graph)
    assert board.counts()["sent"] == 2000
    assert board.pupe() < 0.005


def test_blocks_and_numpy_give_the_same_samples():
    medium = ura.channel(CODE, fading="rayleigh", max_delay=3, seed=4)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = ura.message_source(CODE, 5, 3, seed=9)
    graph.connect(
        source, ura.encoder(CODE), ura.slot_mapper(CODE), ura.multiuser_channel(medium, 10), sink
    )
    finish(graph)
    expected = [medium.transmit(CODE.random_messages(5, 9, i), 10, i) for i in range(3)]
    assert np.allclose(sink.data(), np.ravel(expected), atol=1e-5)


@pytest.mark.parametrize("users", [0, 3])
def test_empty_frames_and_two_antennas(users):
    source = ura.message_source(CODE, users, 4)
    graph, board = loopback(CODE, source, 25, {"fading": "rayleigh", "antennas": 2}, antennas=2)
    finish(graph)
    counts = board.counts()
    assert (counts["frames"], counts["recovered"], counts["false_outputs"]) == (4, 4 * users, 0)


def test_the_largest_frame_passes_default_buffers():
    code = ura.chirrup_code(10, 8, 2)
    graph, board = loopback(code, ura.message_source(code, 3, 1), 15, gain=1, effort="fast")
    finish(graph)
    assert board.counts()["recovered"] == 3


def test_chunking_and_threads_do_not_matter():
    frames = frames_of(CODE, 9)
    expected = [(i, each.payload) for i, frame in enumerate(frames) for each in CODE.decode(frame)]
    assert len(expected) == 90
    for chunk, threads in [(None, 1), (7, 1), (1000, 3)]:
        pdus = pdus_from(ura.frame_decoder(CODE, threads=threads), np.ravel(frames), chunk)
        assert [(fields["frame"], payload) for fields, payload in pdus] == expected
    assert set(pdus[0][0]) == {"frame", "snr_db", "gain", "delay"}


@pytest.mark.parametrize(
    ("length", "messages"), [(0, 0), (100, 0), (2047, 0), (2048, 10), (3000, 10)]
)
def test_short_streams_end(length, messages):
    assert (
        len(pdus_from(ura.frame_decoder(CODE), np.ravel(frames_of(CODE, 2))[:length])) == messages
    )


def test_junk_does_not_spoil_the_next_frame():
    (good,) = frames_of(CODE, 1)
    kinds = junk(CODE.frame_length).values()
    pdus = pdus_from(ura.frame_decoder(CODE), np.ravel([(bad, good) for bad in kinds]))
    assert [fields["frame"] for fields, _ in pdus] == [
        2 * i + 1 for i in range(len(kinds)) for _ in range(10)
    ]


def test_bad_pdus_are_counted_and_a_lone_one_leaves_whole():
    source = ura.payload_input(CODE)
    graph, board = loopback(CODE, source, 20)
    bad = [
        pmt.PMT_NIL,
        pmt.intern("x"),
        make_pdu(b""),
        make_pdu(bytes(99)),
        make_pdu(b"\xff" * 3),
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(3, [0, 0, 0])),
    ]
    graph.start()
    for pdu in [*bad, make_pdu(b"ab\x00")]:
        source._post(pmt.intern("pdus"), pdu)
    board._post(pmt.intern("received"), pmt.PMT_T)
    try:
        wait_until(lambda: board.counts()["recovered"] == 1)
    finally:
        graph.stop()
        graph.wait()
    assert (source.dropped(), board.counts()["dropped"]) == (len(bad), 1)


def test_a_flood_of_pdus_is_bounded_and_counted():
    source = ura.payload_input(CODE, users=4, queue_length=8)
    graph, board = loopback(CODE, source, 20)
    for number in range(100):
        source._post(pmt.intern("pdus"), make_pdu(bytes([number, 0, 0])))
    source._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    finish(graph)
    assert (board.counts()["recovered"], source.dropped()) == (8, 92)


def test_the_mapper_counts_words_without_slots():
    graph, mapper, sink = gr.top_block(), ura.slot_mapper(CODE), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([1] * 512), mapper, sink)
    finish(graph)
    assert mapper.dropped() == 2
    assert sink.data() == [0] * 2 * CODE.frame_length


def test_a_live_decoder_hurries_and_then_drops():
    code = ura.chirrup_code()
    decoder = ura.frame_decoder(code, "high", live=True)
    graph = gr.top_block()
    source = blocks.vector_source_c(frames_of(code, 1, 100)[0], repeat=True)
    graph.connect(source, blocks.head(8, 1000 * code.frame_length), decoder)
    reports = Collector(graph, decoder, "frames")
    finish(graph)
    counts = decoder.counts()
    assert counts["hurried"] > 0
    assert counts["dropped"] > 0
    assert counts["dropped"] + len(reports) == 1000
