# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that take text and short payloads, and give text back."""

import subprocess
import sys
import unicodedata

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ura
from gnuradio.ura._native import _printable_text
from helpers import Collector, finish, make_pdu, wait_until
from hypothesis import given, settings, strategies as st

DONE = pmt.cons(pmt.intern("done"), pmt.from_long(1))


def over_the_air(messages, pad=True):
    """The payloads and the texts that arrive, and the number of messages that were refused."""
    graph, sender, receiver = gr.top_block(), ura.transmitter(pad=pad), ura.receiver(pad=pad)
    graph.connect(sender, receiver)
    pdus, texts = Collector(graph, receiver, "pdus"), Collector(graph, receiver, "text")
    for message in messages:
        sender.source._post(pmt.intern("pdus"), message)
    sender.source._post(pmt.intern("system"), DONE)
    finish(graph)
    payloads = [bytes(payload) for _, payload in pdus.messages()]
    return payloads, texts.messages(), sender.counts()["dropped"]


def test_strings_pairs_and_short_pdus_come_back():
    messages = [
        pmt.intern("hi"),
        pmt.cons(pmt.intern("key"), pmt.intern("größe")),
        make_pdu(b"a\0b"),
        make_pdu(b""),
        pmt.intern("12345678"),
        make_pdu(b"\x1b[2J\xff\n"),
    ]
    payloads, texts, dropped = over_the_air(messages)
    assert payloads == [b"hi", "größe".encode(), b"a\0b", b"", b"12345678", b"\x1b[2J\xff\n"]
    assert texts == ["hi", "größe", r"a\x00b", "", "12345678", r"\x1b[2J\xff\x0a"]
    assert dropped == 0


def test_what_does_not_fit_is_counted():
    bad = [pmt.intern("123456789"), make_pdu(bytes(9)), pmt.PMT_NIL, pmt.from_long(1)]
    bad += [pmt.cons(pmt.intern("key"), pmt.from_double(1)), pmt.make_u8vector(2, 1)]
    assert over_the_air([*bad, pmt.intern("ok")]) == ([b"ok"], ["ok"], len(bad))


def test_without_padding_payloads_stay_whole():
    payloads, _, dropped = over_the_air(
        [pmt.intern("12345678"), make_pdu(b"hi"), make_pdu(b"hi" + bytes(6))], pad=False
    )
    assert (payloads, dropped) == ([b"hi" + bytes(6)], 2)


def test_a_long_message_is_refused_with_a_preset_that_fits():
    with pytest.raises(ValueError, match=r"of 13 bytes is too long.* carries 8; .*\"sparse-long\""):
        ura.message_source(ura.preset(), payloads=["hello, wörld"], pad=True)
    ura.message_source(ura.preset("long"), payloads=["hello, wörld"], pad=True)
    with pytest.raises(ValueError, match=r"999 bytes.*no preset"):
        ura.message_source(ura.preset(), payloads=[bytes(999)], pad=True)
    with pytest.raises(ValueError, match="needs the option pad"):
        ura.message_source(ura.preset(), payloads=["12345678"])
    with pytest.raises(ValueError, match="must be a list"):
        ura.message_source(ura.preset(), payloads="hi", pad=True)


def test_text_does_not_use_a_partial_byte():
    code = ura.chirrup_code()  # 49 bits
    ura.message_source(code, payloads=["123456", b"123456\x80"], pad=True)
    with pytest.raises(ValueError, match="7 bytes is too long for this code, which carries 6"):
        ura.message_source(code, payloads=["1234567"], pad=True)


def test_the_scoreboard_follows_padded_payloads():
    code, graph, board = ura.preset(), gr.top_block(), ura.scoreboard()
    source = ura.message_source(code, frames=2, payloads=["a", b"bc"], pad=True)
    decoder = ura.frame_decoder(code, pad=True)
    medium = ura.multiuser_channel(ura.channel(code), 20)
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code), medium, decoder)
    graph.msg_connect(source, "sent", board, "sent")
    graph.msg_connect(decoder, "frames", board, "received")
    texts = Collector(graph, decoder, "text")
    finish(graph)
    assert (board.counts()["recovered"], texts.messages()) == (4, ["a", "bc"] * 2)


@settings(derandomize=True, database=None, deadline=None)
@given(st.binary(max_size=12) | st.text(max_size=6).map(lambda text: text.encode()))
def test_any_bytes_are_printable(payload):
    text = _printable_text(payload)
    assert not any(unicodedata.category(each) in ("Cc", "Zl", "Zp") for each in text)
    if (plain := payload.decode(errors="backslashreplace")).isprintable():
        assert text == plain


def test_text_cannot_reorder_its_line():
    assert _printable_text("a\u202eb\x9b".encode()) == r"a\xe2\x80\xaeb\xc2\x9b"


# It has a process of its own, since it uses up the symbols.
FLOOD = """
from gnuradio import blocks, gr, ura
code, graph, sink = ura.prm_codebook(5, [5]), gr.top_block(), blocks.message_debug()
source = ura.message_source(code, 1, 2**16 + 100, "counter")
decoder = ura.frame_decoder(code, "fast", max_users=1, false_alarm=1)
graph.connect(source, ura.encoder(code), decoder)
graph.msg_connect(decoder, "text", sink, "store")
graph.run()
print("result", sink.num_messages(), decoder.counts()["dropped_texts"])
"""


def test_only_so_many_symbols_are_made():
    result = subprocess.run([sys.executable, "-c", FLOOD], capture_output=True, text=True)
    assert f"result {2**16} 100" in result.stdout, result.stderr


def test_idle_beacons_keep_a_receiver_locked():
    graph, receiver = gr.top_block(), ura.receiver(pad=True)
    sender, mute = ura.transmitter(pad=True, idle_beacons=True), blocks.mute_cc()
    graph.connect(sender, mute, blocks.throttle(8, 1e6), receiver)
    status, texts = Collector(graph, receiver, "status"), Collector(graph, receiver, "text")
    assert not receiver.locked()
    graph.start()
    try:
        wait_until(receiver.locked)
        sender.source._post(pmt.intern("pdus"), pmt.intern("hi"))
        wait_until(lambda: texts.messages() == ["hi"])
        assert receiver.diagnosis() == []
        mute.set_mute(True)
        wait_until(lambda: not status.messages()[-1]["locked"])
    finally:
        graph.stop()
        graph.wait()
    locks = np.array([each["locked"] for each in status.messages()], int)
    assert list(np.diff(locks, prepend=0)[np.diff(locks, prepend=0) != 0]) == [1, -1]
    assert all(("snr_db" in each) == each["locked"] for each in status.messages())


def test_another_code_gives_no_lock():
    graph, receiver = gr.top_block(), ura.receiver("long")
    graph.connect(ura.transmitter(idle_beacons=True), blocks.head(8, 300000), receiver)
    status = Collector(graph, receiver, "status")
    graph.start()
    try:
        wait_until(lambda: len(status) >= 3)
    finally:
        graph.stop()
        graph.wait()
    assert status.messages()[-1]["beacons"] > 3
    assert not any(each["locked"] for each in status.messages())
