# SPDX-License-Identifier: GPL-3.0-or-later
"""ura.stream_decoder: the same results as the blocks, however the samples are cut, on time."""

import gc
import pickle
import weakref
from fractions import Fraction

import numpy as np
import pmt
import pytest
from air_helpers import time_tag
from gnuradio import blocks, gr, ura
from helpers import junk, noise, pdus_from, wait_until

SHORT = ura.preset("short")
PERIOD = ura.air_format(SHORT).period
CELL, PRACH_RATE = ura.prach_cell(logical_root=0, n_cs=119), 1.92e6


def periods(code, frames, users=3, **channel):
    """The samples of some periods, and the (frame, payload) of each message in them."""
    medium = ura.air_channel(code, fading="awgn", **channel)
    sent = [code.random_messages(users, 1, frame) for frame in range(frames)]
    y = np.concatenate([medium.transmit(bits, 30, i) for i, bits in enumerate(sent)], axis=-1)
    return y, {(i, np.packbits(each).tobytes()) for i, bits in enumerate(sent) for each in bits}


def delayed(y, samples):
    """By any part of a sample, with silence on both sides."""
    spectrum = np.fft.fft(y, 1 << int(len(y) + samples + 1000).bit_length())
    return np.fft.ifft(spectrum * np.exp(-2j * np.pi * np.fft.fftfreq(len(spectrum)) * samples))


def decode(decoder, y, cuts=()):
    found = []
    for part in np.split(y, cuts, axis=-1):
        found += decoder.push(part)
    return found + decoder.finish()


def all_of(found):
    return [(x.frame, x.payload, x.time, x.gain, x.delay, x.snr_db, x.fields) for x in found]


def random_cuts(length):
    """With some pushes of no sample and of one."""
    cuts = np.random.default_rng(0).integers(0, length, 40)
    return np.sort(np.concatenate([cuts, cuts[:5], cuts[5:10] + 1]))


def uplink(indices):
    """One preamble in every other subframe."""
    y = 0.1 * noise((2 * len(indices) + 1) * 1920)
    for place, index in enumerate(indices):
        preamble = ura.prach_preamble(*CELL.sequence(index), sample_rate=PRACH_RATE)
        y[(2 * place + 1) * 1920 :][: len(preamble)] += preamble
    return y


@pytest.mark.parametrize("name", ura.preset_names())
def test_each_preset_gives_the_receivers_messages_on_time_however_it_is_cut(name):
    code, start = ura.preset(name), 4321.4
    y, sent = periods(code, 2, users=2)
    y, period = delayed(y, start)[: len(y) + 5000], ura.air_format(code).period
    decoder = ura.stream_decoder(name, effort="fast")
    found = decode(decoder, y)
    assert {(each.frame, each.payload) for each in found} == sent
    for each in found:
        assert each.time == pytest.approx((start + each.frame * period) / 1e6, abs=2e-6)

    counts = decoder.counts()
    decoder.reset()
    assert all_of(decode(decoder, y, random_cuts(len(y)))) == all_of(found)
    assert decoder.counts() == counts

    block = ura.receiver(name, effort="fast")
    pdus = [(fields["frame"], payload, fields["snr_db"]) for fields, payload in pdus_from(block, y)]
    assert pdus == [(each.frame, each.payload, each.snr_db) for each in found]
    assert block.counts() == counts | {"dropped_texts": 0}


def test_a_message_comes_with_the_push_that_ends_its_period():
    y, _ = periods(SHORT, 3)
    decoder = ura.stream_decoder(SHORT)
    assert [{x.frame for x in decoder.push(part)} for part in np.split(y, 3)] == [{0}, {1}, {2}]
    assert decoder.locked() and decoder.readings().keys() == {"snr_db", "carrier_offset"}
    assert decoder.finish() == [] and decoder.diagnosis() == [] and decoder.cpu_seconds > 0


def test_threads_antennas_and_not_waiting_change_nothing():
    y, sent = periods(SHORT, 12, antennas=2)
    alone = decode(ura.stream_decoder(SHORT, antennas=2), y)
    decoder, found = ura.stream_decoder(SHORT, antennas=2, threads=3), ura.detections()
    for part in np.array_split(y, 7, axis=1):
        found += decoder.push(part, wait=False)
    found += decoder.finish()
    assert all_of(found) == all_of(alone) and found.bits.shape == (len(sent), 32)
    assert all_of(pickle.loads(pickle.dumps(found))) == all_of(found)


def test_time_follows_the_sample_rate_and_includes_gaps():
    y, _ = periods(SHORT, 4)
    decoder, first = ura.stream_decoder(SHORT, sample_rate=2e6), Fraction(1_800_000_000)
    found = decoder.push(y[: PERIOD + 100], time=first)
    found += decoder.push(y[3 * PERIOD - 100 :], time=first + Fraction(3 * PERIOD - 100, 2_000_000))
    assert [each.time for each in found[::3]] == pytest.approx([0, 3 * PERIOD / 2e6], abs=2e-6)
    assert found[-1].rx_time == (first, pytest.approx(3 * PERIOD / 2e6, abs=2e-6))
    assert decoder.counts()["gaps"] == 1 and "lost samples" in decoder.diagnosis()[0]


def test_it_says_why_nothing_decodes():
    decoder = ura.stream_decoder("default")
    assert decode(decoder, periods(SHORT, 4)[0]) == []
    assert decoder.counts()["other_preset"].name == "short"
    decoder.reset()
    assert decode(decoder, noise(100_000)) == []
    assert [each[:19] for each in decoder.diagnosis()] == ["no beacon was heard"]


@pytest.mark.parametrize("source", [SHORT, CELL], ids=["frames", "prach"])
def test_junk_gives_nothing_and_does_no_harm(source):
    decoder = ura.stream_decoder(source, sample_rate=PRACH_RATE)
    assert [each for y in junk(20_000).values() for each in decoder.push(y)] == []
    signal = periods(SHORT, 1)[0] if source is SHORT else uplink([1, 2, 3])
    assert len(decode(decoder, np.concatenate([np.zeros(20_000), signal]))) == 3


def test_a_scheme_in_python_and_its_exception_lose_no_other_frame():
    calls = []

    def brittle(code, y):
        calls.append(None)
        if len(calls) == 2:
            raise KeyError("its own fault")
        return code.decode(y, max_delay=4)

    decoder = ura.stream_decoder(SHORT, decoder=brittle)
    with pytest.raises(KeyError, match="its own fault"):
        decoder.push(periods(SHORT, 3)[0])
    assert {each.frame for each in decoder.finish()} == {0, 2}
    assert decoder.counts()["failed"] == 1
    reference = weakref.ref(decoder)
    del decoder
    gc.collect()
    assert reference() is None

    aloha = ura.slotted_aloha()
    y, sent = periods(aloha, 2, users=1)
    assert {(x.frame, x.payload) for x in decode(ura.stream_decoder(aloha), y)} == sent


def test_preambles_are_those_of_detect_prach_however_they_are_cut():
    y = uplink([5, 20, 63])
    whole = ura.detect_prach(y, PRACH_RATE, cell=CELL)
    decoder = ura.stream_decoder(CELL, sample_rate=PRACH_RATE)
    found = decode(decoder, y, random_cuts(len(y)))
    assert [(x.index, x.root, x.time) for x in found] == [(x.index, x.root, x.start) for x in whole]
    assert [each.time for each in found] == pytest.approx([1e-3, 3e-3, 5e-3], abs=2e-6)
    assert {(each.payload, each.frame) for each in found} == {(b"", None)}
    assert decoder.counts() == {"samples": len(y), "preambles": 3, "gaps": 0, "failed": 0}
    of_any_cell = decode(ura.stream_decoder("prach", PRACH_RATE, frequency_offset=0), y)
    assert [(x.root, x.index) for x in of_any_cell] == [(x.root, None) for x in whole]


def test_subframes_keep_their_time_over_a_gap():
    y, lost = uplink([5, 20]), slice(4000, 4777)
    decoder = ura.stream_decoder(CELL, sample_rate=PRACH_RATE, subframe_start=0)
    found = decoder.push(y[: lost.start], time=7)
    found += decoder.push(y[lost.stop :], time=7 + lost.stop / PRACH_RATE) + decoder.finish()
    assert [each.index for each in found] == [5, 20]
    assert [each.time for each in found] == pytest.approx([1e-3, 3e-3], abs=2e-6)
    assert [each.timing_advance for each in found] == pytest.approx([0, 0], abs=2e-6)

    block = ura.prach_detector(PRACH_RATE, cell=CELL, subframe_start=0)
    tags = [time_tag(0, 7), time_tag(lost.start, 7 + lost.stop / PRACH_RATE)]
    pdus = pdus_from(block, np.delete(y, lost), tags=tags)
    assert [(fields["index"], fields["rx_time"]) for fields, _ in pdus] == [
        (each.index, pytest.approx(each.rx_time)) for each in found
    ]


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: ura.stream_decoder("sprase"), "sprase"),
        (lambda: ura.stream_decoder(SHORT, sample_rate=0), "sample_rate"),
        (lambda: ura.stream_decoder(CELL, sample_rate=1e5), "rate"),
        (lambda: ura.stream_decoder(SHORT, antennas=0), "antennas"),
        (lambda: ura.stream_decoder(CELL, antennas=65), "antennas"),
        (lambda: ura.stream_decoder(SHORT, effort="best"), "effort"),
        (lambda: ura.stream_decoder(CELL, effort="best"), "effort"),
        (lambda: ura.stream_decoder(SHORT).push(np.zeros((2, 9))), r"antennas=1.*\(2, 9\)"),
        (lambda: ura.stream_decoder(SHORT, antennas=2).push(np.zeros(9)), r"\(2, length\)"),
        (lambda: ura.stream_decoder(SHORT).push([0], time=-1), "time must be"),
    ],
)
def test_bad_arguments_are_named(use, cause):
    with pytest.raises(ValueError, match=cause):
        use()


def test_the_receivers_halves_answer_as_in_release_0_2():
    block = ura.receiver("default")
    pdus_from(block, periods(SHORT, 4)[0])
    block.decoder.set_effort("fast")
    assert block.air.other_preset() == "short" and block.air.counts()["beacons"] == 4
    assert block.decoder.counts()["messages"] == 0 and block.air.diagnosis() == block.diagnosis()


def test_a_restarted_prach_detector_goes_on_and_says_what_it_no_longer_knows():
    y = uplink([5, 20, 63])
    source = blocks.vector_source_c(y, repeat=True)
    block, store = ura.prach_detector(PRACH_RATE, 0, CELL, subframe_start=0), blocks.message_debug()
    graph = gr.top_block()
    graph.connect(source, block)
    graph.msg_connect(block, "pdus", store, "store")
    for _ in range(2):
        earlier = store.num_messages()
        graph.start()
        wait_until(lambda: store.num_messages() > earlier + 9)  # noqa: B023
        graph.stop()
        graph.wait()
    last = pmt.to_python(pmt.car(store.get_message(store.num_messages() - 1)))
    assert last["index"] in (5, 20, 63) and "timing_advance" not in last
    assert block.counts()["gaps"] == 1 and "no timing advance" in block.diagnosis()[0]


def test_a_last_period_that_is_cut_short_is_counted():
    decoder = ura.stream_decoder(SHORT)
    assert len(decode(decoder, periods(SHORT, 2)[0][:-3000])) == 3
    assert decoder.counts()["unfinished"] == 1


def test_bits_are_one_array_through_sums_slices_and_empty_pushes():
    y, sent = periods(SHORT, 2)
    decoder = ura.stream_decoder(SHORT)
    parts = [decoder.push(each) for each in np.array_split(y, 9)]
    assert np.concatenate([each.bits for each in parts]).shape == (len(sent), 32)
    assert sum(parts, decoder.finish())[:2].bits.shape == (2, 32)
    with pytest.raises(TypeError, match="array of numbers"):
        decoder.push(None)


def test_a_recording_is_played_with_its_gaps(tmp_path):
    encoder = ura.stream_encoder(SHORT, pad=True)
    with ura.recording_writer(tmp_path / "gap", code=SHORT) as writer:
        for place, message in [(0, "a"), (1, b"bc"), (5, "é")]:
            writer.write(encoder.encode([message]), time=Fraction(place * PERIOD, 1_000_000))
    file, decoder = ura.recording(tmp_path / "gap"), ura.stream_decoder(SHORT)
    assert len(file.indices) == 2
    found = [each for piece in ura.playback(file) for each in decoder.push(*piece)]
    assert [(x.frame, x.payload.rstrip(b"\0").decode()) for x in found] == [
        (0, "a"),
        (1, "bc"),
        (5, "é"),
    ]
    decoder.push([0], time=(7, 0.5))
    assert decoder.counts()["gaps"] == 2
