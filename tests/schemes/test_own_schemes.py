# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes and decoders that are written in Python, wherever a code goes."""

import copy
import dataclasses
import functools
import gc
import inspect
import json
import logging
import os
import pickle
import subprocess
import sys
import textwrap
import traceback
import weakref

import numpy as np
import pytest
from gnuradio import gr, ura
from helpers import (
    DASK,
    ROOT,
    Collector,
    as_set,
    finish,
    gr_ura,
    junk,
    pdus_from,
    wait_until,
)
from radio_helpers import virtual
from scipy import special

CHIRRUP = ura.chirrup_code(7, 5)


def make_repetition(amplitude=1.0):
    class repetition(ura.scheme):
        def __init__(self):
            super().__init__(message_bits=8, slot_length=16, slot_count=8)

        def encode_message(self, bits):
            return amplitude * np.repeat(1 - 2.0 * bits, 16)

        def decode_frame(self, y, **options):
            return [y.reshape(8, 16).sum(axis=1).real < 0]

    return repetition()


class Custom(ura.scheme):
    def __init__(self, encode=lambda bits: np.ones(32), decode=lambda y: [], **more):
        super().__init__(4, 16, 2, **more)
        self.encode_message, self.decode_frame = encode, decode


def agrees_with_theory(row):
    theory = 1 - special.ndtr(np.sqrt(2 * 10 ** (row["ebn0_db"] / 10))) ** 8
    return row["pupe_low"] < theory < row["pupe_high"] < 1.3 * row["pupe_low"]


SWEEP = {"users": 1, "ebn0_db": [2, 4], "errors": 500, "max_frames": 10000}


@pytest.mark.parametrize("amplitude", [1, 0.1])
def test_repetition_agrees_with_theory_at_any_amplitude(amplitude):
    results = ura.simulate(ura.experiment(make_repetition(amplitude)), workers=2, **SWEEP)
    assert all(map(agrees_with_theory, results.rows()))
    assert results.rows()[0]["snr_db"] == pytest.approx(2 - 10 * np.log10(16))


def test_a_dask_cluster_takes_local_classes_and_lambdas_and_explains_a_crash():
    distributed = pytest.importorskip("distributed")
    impatient = {"scheduler_kwargs": {"allowed_failures": 0}, "silence_logs": logging.CRITICAL}
    with distributed.LocalCluster(n_workers=1, **DASK, **impatient) as cluster:
        where = {"scheduler": cluster.scheduler_address}
        rows = ura.simulate(ura.experiment(make_repetition()), **SWEEP, **where).rows()
        assert all(map(agrees_with_theory, rows))
        crash = ura.experiment(CHIRRUP, decoder=lambda code, y: os._exit(1))
        with pytest.raises(OSError, match=r"^the workers keep dying[^\n]*$"):
            ura.simulate(crash, 1, 5, max_frames=1, **where)


@pytest.mark.parametrize("air", [False, True])
def test_a_lambda_around_the_built_in_decoder_gives_its_counts(air):
    def counts(decoder):
        trial = ura.experiment(CHIRRUP, decoder=decoder, air=air)
        results = ura.simulate(trial, 30, [2, 12], max_frames=8, workers=2)
        return [each.counts for each in results.points.values()]

    own = counts({"effort": "fast"})
    assert own[0].missed > 0
    assert counts(lambda code, y, **options: code.decode(y, **options | {"effort": "fast"})) == own


def test_a_python_decoder_may_call_decode_on_any_code():
    def outer(code, y):
        ura.chirrup_code(6, 4).decode(y[:1024])
        return code.decode(y)

    sent = CHIRRUP.random_messages(9)
    y = ura.channel(CHIRRUP).transmit(sent, 20)
    found = ura.schemes.with_decoder(CHIRRUP, outer).decode_batch([y] * 6, threads=3)
    assert [as_set(each) for each in found] == [as_set(sent)] * 6
    assert found[0].noise_power == CHIRRUP.decode(y).noise_power


def test_a_function_decodes_in_a_block_and_its_fields_reach_the_pdus():
    def decoder(code, y, max_delay):
        return [ura.detection(each.bits, snr_db=7, reach=max_delay) for each in code.decode(y)]

    y = ura.air_channel(CHIRRUP, "awgn").transmit(CHIRRUP.random_messages(3), 30)
    pdus = pdus_from(ura.receiver(CHIRRUP, decoder=decoder), y)
    assert [(fields["snr_db"], fields["reach"]) for fields, _ in pdus] == [(7, 8)] * 3


def test_a_flowgraph_keeps_its_scheme_alive_and_then_lets_go():
    code, graph, board = make_repetition(), gr.top_block(), ura.scoreboard()
    source, decoder = ura.message_source(code, 1, 20), ura.frame_decoder(code, threads=2)
    channel = ura.multiuser_channel(ura.channel(code), 15)
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code), channel, decoder)
    graph.msg_connect(source, "sent", board, "sent")
    graph.msg_connect(decoder, "frames", board, "received")
    watcher = weakref.ref(code)
    del code, source, decoder, channel
    gc.collect()
    finish(graph)
    assert board.counts()["recovered"] == 20
    del graph
    gc.collect()
    assert watcher() is None


def faulty(*_):
    return 1 / 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: Custom(encode=faulty).encode([0] * 4),
        lambda: Custom(decode=faulty).decode_batch(np.ones((4, 32)), threads=2),
        lambda: ura.simulate(ura.experiment(Custom(encode=faulty)), 1, 5),
        lambda: ura.simulate(ura.experiment(CHIRRUP, decoder=faulty), 1, 5, workers=2),
    ],
)
def test_an_exception_reaches_the_user_with_its_traceback(call):
    with pytest.raises(ZeroDivisionError) as caught:
        call()
    assert "return 1 / 0" in "".join(traceback.format_exception(caught.value))


def test_a_flowgraph_logs_the_traceback_goes_on_and_lets_python_exit():
    program = """
        import time
        from gnuradio import gr, ura
        class flaky(ura.slotted_aloha):
            def encode_message(self, bits):
                return super().encode_message(bits) if bits[0] else encoder_typo
            def decode_frame(self, y):
                time.sleep(0.02)
                return super().decode_frame(y) if y.any() else decoder_typo
        code, graph = flaky(8, 4), gr.top_block()
        decoder = ura.frame_decoder(code, threads=2)
        source = ura.message_source(code, 1)
        graph.connect(source, ura.encoder(code), ura.slot_mapper(code), decoder)
        graph.start()
        while min(decoder.counts()["failed"], decoder.counts()["messages"]) < 3:
            time.sleep(0.01)
        graph.stop()
        graph.wait()
    """
    command = [sys.executable, "-c", textwrap.dedent(program)]
    result = subprocess.run(command, capture_output=True, text=True)
    said = result.stdout + result.stderr
    assert result.returncode == 0, said
    assert "in encode_message\n" in said
    assert "NameError: name 'encoder_typo'" in said
    assert said.count("in decode_frame\n") == said.count("NameError: name 'decoder_typo'") == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Custom(encode=lambda bits: bits).encode([0] * 4), "must give 32 numbers"),
        (lambda: Custom(encode=lambda _: [np.nan] * 32).encode([0] * 4), "not finite"),
        (lambda: Custom(encode=lambda _: [0] * 32).noise_power(0), "only zeros"),
        (lambda: Custom(words_per_message=1).encode([0] * 4), "filled 2 slots"),
        (lambda: Custom(words_per_message=3), "words_per_message must be from 1 to 2"),
        (lambda: Custom(decode=lambda y: None).decode(np.ones(32)), "a list of messages"),
        (lambda: Custom(decode=lambda y: [0, 1, 1, 0]).decode(np.ones(32)), "each have 4 bits"),
        (lambda: Custom(decode=lambda y: [[0, 1, 2, 0]]).decode(np.ones(32)), "0 or 1"),
        (lambda: Custom().decode(np.ones(32), depth=3), "no decoder has the option 'depth'"),
        (lambda: ura.frame_decoder(CHIRRUP, decoder="fast"), "must be a function"),
        (lambda: ura.frame_decoder(CHIRRUP, decoder=lambda y: []), "must be a function"),
        (lambda: ura.scheme(8, 128 / 3), "slot_length must be a whole number"),
        (lambda: ura.simulate(ura.experiment(Custom), 1, 1), "not its class"),
        (lambda: ura.scheme(8, 2**20, 2), "slot_length x slot_count must be"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


def test_options_of_any_type_arrive_and_messages_may_be_bytes():
    seen, prior = [], np.arange(3)
    code = Custom(decode=lambda y, **options: seen.append((y.shape, options)) or [b"\x50"] * 2)
    (found,) = code.decode(np.ones((3, 32)), prior=prior, gain=2, effort="high")
    assert found.bits.tolist() == [0, 1, 0, 1]
    assert seen == [((3, 32), {"prior": prior, "gain": 2, "effort": "high"})]


def test_a_recording_names_the_scheme_and_runs_nothing(tmp_path):
    code, graph, path = ura.slotted_aloha(16, 9), gr.top_block(), tmp_path / "r.sigmf-meta"
    source = ura.message_source(code, frames=2, payloads=[b"hi"])
    air, sink = ura.air_transmitter(code), ura.recording_sink(path, code=code)
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), air, sink)
    finish(graph)
    assert json.loads(path.read_text())["global"]["ura:code"]["name"] == "slotted_aloha"
    assert "'slotted_aloha' is written in Python" in gr_ura("receive", path).stderr
    graph, receiver = gr.top_block(), ura.receiver(code)
    graph.connect(ura.recording_source(path), receiver)
    heard = Collector(graph, receiver, "pdus")
    finish(graph)
    assert [bytes(payload) for _, payload in heard.messages()] == [b"hi"] * 2


def test_an_edited_decoder_does_not_resume_the_old_ones_file(tmp_path):
    def sweep(decoder):
        trial = ura.experiment(CHIRRUP, decoder=decoder)
        return ura.simulate(trial, 5, 9, max_frames=2, output=tmp_path / "r.csv", workers=1).rows()

    def at(effort):
        return lambda code, y: code.decode(y, effort=effort)

    assert sweep(at("fast")) == sweep(at("fast"))
    with pytest.raises(ValueError, match="its code or its data has changed"):
        sweep(at("high"))


def test_revisions_follow_code_and_constants():
    def revision(decoder):
        return ura.experiment(CHIRRUP, decoder=decoder).revision

    def decode(code, y, most):
        return code.decode(y)[:most]

    decoders = [functools.partial(decode, most=n) for n in (1, 2)] + [lambda c, y: [], faulty]
    assert len({*map(revision, decoders)}) == 4
    assert make_repetition().decoder_revision == make_repetition().decoder_revision
    assert make_repetition().decoder_revision != make_repetition(2).decoder_revision


def test_revisions_follow_attributes_and_subclasses_but_not_namesakes(monkeypatch):
    class picky(ura.slotted_aloha):
        def decode_frame(self, y):
            return [each for each in super().decode_frame(y) if each.size > self.least]

    def revisions(code):
        return code.decoder_revision, ura.experiment(CHIRRUP, decoder=code.decode_frame).revision

    code = picky()
    code.least = 1
    first = revisions(code)
    assert first[0] != ura.slotted_aloha().decoder_revision == "1"
    monkeypatch.setitem(globals(), "size", 3)
    assert revisions(code) == first
    code.least = 2
    assert not set(revisions(code)) & set(first)


def test_a_frozen_dataclass_works_and_a_missing_init_is_named():
    @dataclasses.dataclass(frozen=True)
    class frozen(ura.scheme):
        length: int

        def __post_init__(self):
            super().__init__(8, self.length)

    class early(ura.scheme):
        def __init__(self, reads):
            self.length = reads and self.frame_length

    assert copy.copy(frozen(5)).frame_length == 5
    for reads in (True, False):
        with pytest.raises(TypeError, match=r"ura.scheme's super\(\).__init__"):
            early(reads)


def test_aloha_loses_what_collides():
    code = ura.slotted_aloha(33, 50)
    (row,) = ura.simulate(ura.experiment(code), 20, 25, max_frames=100, errors=10**6).rows()
    assert row["pupe"] == pytest.approx(1 - (1 - 1 / 50) ** 19, abs=0.04)
    assert row["false_outputs"] == 0
    assert pickle.loads(pickle.dumps(code)) == code != ura.slotted_aloha(33, 51)
    assert not any(code.decode(samples) for samples in junk(code.frame_length).values())


@pytest.mark.usefixtures("own_medium")
def test_aloha_through_the_virtual_usrp():
    code, graph = ura.slotted_aloha(), gr.top_block()
    sent = {b"%08d" % user for user in range(3)}
    sender = ura.usrp_transmitter(virtual("model=b210,ppm=1,delay=2"), code, tx_gain_db=40)
    receiver = ura.usrp_receiver(virtual("model=b210"), code)
    source = ura.message_source(code, payloads=sorted(sent))
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), sender)
    heard = Collector(graph, receiver, "pdus")
    graph.start()
    wait_until(lambda: len(heard) >= 15)
    graph.stop()
    graph.wait()
    assert {bytes(payload) for _, payload in heard.messages()} == sent


def test_the_manuals_worked_example_is_the_baseline_itself():
    assert inspect.getsource(ura.slotted_aloha) in (ROOT / "docs/own-schemes.md").read_text()
