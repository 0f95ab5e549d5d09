# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that are locked, start late, fall idle, or are never started."""

import gc
import json
import os
import weakref

import numpy as np
import pmt
import pytest
from air_helpers import CODE, PERIOD, TEXTS, on_air
from gnuradio import blocks, gr, ura
from gnuradio.ura.flowgraphs.callback_sink import callback_sink
from helpers import Collector, finish, make_pdu, wait_until

SMALL = ura.chirrup_code(7, 4, crc_bits=16)


def scored(graph, sender, decoder):
    board = ura.scoreboard()
    graph.msg_connect(sender, "sent", board, "sent")
    graph.msg_connect(decoder, "frames", board, "received")
    return board


def over_slots(graph, source, code):
    decoder = ura.frame_decoder(code, threads=2)
    channel = ura.multiuser_channel(ura.channel(code), 30)
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code), channel, decoder)
    return decoder


def over_the_air(graph, source, code):
    receiver = ura.receiver(code)
    mapper = ura.slot_mapper(code, True)
    graph.connect(source, ura.encoder(code), mapper, ura.air_transmitter(code), receiver)
    return receiver


def through_the_peeler(graph, source, code):
    decoder = ura.slot_decoder(code, max_users=1)
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), decoder)
    return decoder


def lock_a_few_times(graph, progress):
    for _ in range(4):
        wait_until(lambda start=progress(): progress() > start + 2)  # noqa: B008
        graph.lock()
        graph.unlock()


@pytest.mark.parametrize(
    ("link", "code", "users"),
    [
        (over_slots, SMALL, 3),
        (over_slots, ura.preset("zc"), 2),
        (over_the_air, ura.preset("short"), 20),
        (through_the_peeler, ura.chirp_codebook(72), 1),
    ],
)
def test_a_link_goes_on_after_lock_and_unlock(link, code, users):
    graph = gr.top_block()
    source = ura.message_source(code, users)
    board, made = scored(graph, source, link(graph, source, code)), Collector(graph, source, "sent")
    graph.start()
    try:
        lock_a_few_times(graph, lambda: board.counts()["recovered"])
        # Each frame that unlock() threw away has been counted as lost by then.
        settled = users * (len(made) + 10)
        wait_until(lambda: board.counts()["sent"] > settled)
        before = board.counts()
        wait_until(lambda: board.counts()["frames"] > before["frames"] + 30)
    finally:
        graph.stop()
        graph.wait()
    sent, recovered = (board.counts()[key] - before[key] for key in ("sent", "recovered"))
    assert recovered > 0.9 * sent > 0


def test_a_decoder_finds_the_frames_of_another_source_by_their_tags():
    frame = ura.channel(SMALL).transmit(SMALL.random_messages(4), 25)
    tag = {"offset": 0, "key": pmt.intern("frame"), "value": pmt.from_uint64(7), "srcid": pmt.PMT_F}
    source = blocks.vector_source_c(frame, repeat=True, tags=[gr.python_to_tag(tag)])
    graph, decoder = gr.top_block(), ura.frame_decoder(SMALL)
    graph.connect(source, blocks.skiphead(8, 0), blocks.throttle(8, 3e5), decoder)
    graph.start()
    try:
        lock_a_few_times(graph, lambda: decoder.counts()["messages"] // 4)
    finally:
        graph.stop()
        graph.wait()
    counts = decoder.counts()
    assert counts["messages"] >= 4 * (counts["frames"] - 4)


def test_a_recording_keeps_its_time_through_lock_and_unlock(tmp_path):
    np.arange(3e6).astype("c8").tofile(tmp_path / "r.sigmf-data")
    fields = {"core:datatype": "cf32_le", "core:sample_rate": 1e6, "core:version": "1.2.0"}
    captures = [{"core:sample_start": 0, "core:global_index": 5_000_000}]
    meta = {"global": fields, "captures": captures, "annotations": []}
    (tmp_path / "r.sigmf-meta").write_text(json.dumps(meta))
    seen = []

    class Watcher(gr.sync_block):
        def __init__(self):
            super().__init__("watcher", [np.complex64], None)

        def work(self, inputs, _):
            for tag in self.get_tags_in_window(0, 0, 1):
                seen.append((inputs[0][0].real, sum(pmt.to_python(tag.value))))
            return 1

    graph, watcher = gr.top_block(), Watcher()
    graph.connect(ura.recording_source(tmp_path / "r"), watcher)
    graph.start()
    wait_until(lambda: seen)
    graph.lock()
    graph.unlock()
    wait_until(lambda: len(seen) == 2)
    graph.stop()
    graph.wait()
    position, seconds = seen[1]
    assert position > 0
    assert seconds == pytest.approx(5 + position / 1e6, abs=1e-7)


def score_of(sent, received):
    """Each is a list of (frame, messages)."""
    graph, board = gr.top_block(), ura.scoreboard()
    Collector(graph, board, "score")
    for port, reports in (("sent", sent), ("received", received)):
        for frame, messages in reports:
            payloads = pmt.make_vector(len(messages), pmt.PMT_NIL)
            for index, each in enumerate(messages):
                pmt.vector_set(payloads, index, pmt.cdr(make_pdu(each)))
            report = pmt.dict_add(pmt.to_pmt({"frame": frame}), pmt.intern("messages"), payloads)
            board._post(pmt.intern(port), report)
    graph.start()
    wait_until(lambda: board.counts()["frames"] == len(received))
    graph.stop()
    graph.wait()
    return [board.counts()[key] for key in ("sent", "recovered", "false_outputs", "lost")]


def random_frames(count, users, size, seed=0):
    rng = np.random.default_rng(seed)
    return [[rng.bytes(size) for _ in range(users)] for _ in range(count)]


@pytest.mark.parametrize(("users", "size"), [(1, 8), (30, 12), (5, 2), (1, 2), (1, 1)])
@pytest.mark.parametrize("first_number", [0, 37_000_000_000])
def test_the_scoreboard_follows_a_receiver_that_starts_late_and_misses_frames(
    users, size, first_number
):
    frames = random_frames(60, users, size)
    heard = frames[7:30] + frames[34:]
    score = score_of(list(enumerate(frames)), list(enumerate(heard, first_number)))
    assert score == [60 * users, 49 * users, 0, 11]


def test_the_scoreboard_follows_a_sender_that_pauses_and_repeats_itself():
    received = [(500 + period, TEXTS[:1] * (period % 4 == 3)) for period in range(40)]
    assert score_of([(n, TEXTS[:1]) for n in range(10)], received) == [10, 10, 0, 0]


def test_false_outputs_do_not_move_the_scoreboard():
    frames, guesses = random_frames(600, 1, 1), random_frames(600, 1, 1, seed=1)
    received = [guesses[n] if n % 10 < 3 else frames[n] for n in range(600)]
    right = sum(a == b for a, b in zip(frames, received, strict=True))
    assert score_of(list(enumerate(frames)), list(enumerate(received))) == [
        600,
        right,
        600 - right,
        0,
    ]


def test_two_transmitters_that_send_silence_feed_one_sum():
    graph, total, receiver = gr.top_block(), blocks.add_cc(), ura.receiver()
    senders = [ura.transmitter(silence=True) for _ in range(2)]
    board = scored(graph, senders[0], receiver)
    graph.msg_connect(senders[1], "sent", board, "sent")
    for port, sender in enumerate(senders):
        graph.connect(sender, (total, port))
    graph.connect(total, receiver)
    graph.start()
    try:
        for count, index in enumerate([0, 0, 0, 1, 0, 1], 1):
            senders[index].source._post(pmt.intern("pdus"), make_pdu(TEXTS[count]))
            wait_until(lambda count=count: board.counts()["recovered"] == count)
    finally:
        graph.stop()
        graph.wait()
    assert (board.counts()["sent"], board.counts()["false_outputs"]) == (6, 0)
    assert [sender.counts()["frames"] for sender in senders] == [4, 2]


def test_silence_comes_in_whole_periods_and_ends_with_the_input():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    frames = blocks.vector_source_c([1] * 2 * CODE.frame_length)
    air = ura.air_transmitter(CODE, silence=True)
    graph.connect(frames, blocks.throttle(8, 2e6), air, sink)
    finish(graph)
    assert air.frames() == 2
    assert sink.nitems_read(0) == PERIOD * len(sink.tags())
    with pytest.raises(ValueError, match="silence cannot go with timed"):
        ura.air_transmitter(CODE, timed=True, silence=True)


@pytest.mark.parametrize("started", [False, True])
def test_a_python_block_lives_as_long_as_its_flowgraph(started, tmp_path):
    np.zeros(100, "c8").tofile(tmp_path / "r.cf32")
    made = [ura.recording_source(tmp_path / "r.cf32"), callback_sink(print), ura.burst_monitor()]
    alive = [weakref.ref(each) for each in made]
    graph, decoder = gr.top_block(), ura.frame_decoder(SMALL)
    graph.connect(made[0], decoder)
    graph.msg_connect(decoder, "pdus", made[1], "in")
    graph.msg_connect(decoder, "frames", made[2], "in")
    del made
    gc.collect()
    assert all(each() is not None for each in alive)
    if started:
        finish(graph)
    del graph
    gc.collect()
    assert [each() for each in alive] == [None] * 3


def test_python_blocks_that_are_connected_in_one_call_all_live(tmp_path):
    np.ones(100, "c8").tofile(tmp_path / "r.cf32")
    graph = gr.top_block()
    graph.connect(ura.recording_source(tmp_path / "r.cf32"), ura.recording_sink(tmp_path / "copy"))
    gc.collect()
    finish(graph)
    assert (tmp_path / "copy.sigmf-data").read_bytes() == (tmp_path / "r.cf32").read_bytes()


def thread_count():
    return len(os.listdir("/proc/self/task"))


def test_a_stopped_receiver_keeps_no_thread_and_runs_again():
    graph, receiver = gr.top_block(), ura.receiver(threads=8)
    source = blocks.vector_source_c(on_air(2))
    graph.connect(source, receiver)
    before = thread_count()
    for runs in (1, 2):
        finish(graph)
        assert receiver.counts()["messages"] == runs * 2 * len(TEXTS)
        wait_until(lambda: thread_count() <= before)
        source.rewind()


def test_a_receiver_that_nothing_holds_is_freed_with_its_parts():
    def decoder(_code, _y):
        return []

    graph, receiver = gr.top_block(), ura.receiver(decoder=decoder)
    graph.connect(blocks.vector_source_c(on_air(1)), receiver)
    frames = Collector(graph, receiver, "frames")
    held = weakref.ref(decoder)
    del decoder, receiver
    gc.collect()
    finish(graph)
    assert len(frames) == 1
    del graph
    gc.collect()
    assert held() is None
