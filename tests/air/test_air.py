# SPDX-License-Identifier: GPL-3.0-or-later
"""The air interface: its samples, and the receiver under what radios do to them."""

import numpy as np
import pmt
import pytest
from air_helpers import CODE, PERIOD, TEXTS, everything, heard, impair, on_air, through, time_tag
from gnuradio import blocks, gr, ura
from helpers import Collector, digest, finish, junk, make_pdu, noise, pdus_from


@pytest.fixture(scope="module")
def sent():
    return on_air(4)


def symbol(entries, body, prefix):
    n, k = np.arange(-prefix, body), np.arange(len(entries)) - len(entries) // 2
    return np.exp(2j * np.pi * np.outer(n, k) / body) @ entries / np.sqrt(len(entries))


def test_samples_follow_the_specification():
    code = ura.chirrup_code(6, 2)
    frame = code.encode(code.random_messages(1)[0])
    k = np.arange(409)
    up, down, trailer = (
        symbol(np.exp(-1j * np.pi * u * k * (k + 1) / 409), 512, 64) for u in (1, 408, 129)
    )
    slots = np.concatenate([symbol(each, 80, 10) for each in frame.reshape(4, 64)])
    slots *= min(1, 3.2 / abs(slots).max())
    gap = np.zeros(64)
    expected = np.concatenate([gap, up, down, gap, slots, gap, trailer, gap]) / 4
    assert np.allclose(through(frame, ura.air_transmitter(code)), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("default", "b8fd1f4cacf82053"),
        ("short", "7af6c87cbc51f12b"),
        ("crowd", "e0b0b16686c8560f"),
        ("long", "9faaca007d9c0a6e"),
    ],
)
def test_presets_never_change(name, expected):
    code = ura.preset(name)
    samples = through(code.encode(code.random_messages(3)).sum(axis=0), ura.air_transmitter(code))
    # Projections, since among so many samples rounding would cross any fixed grid of values.
    tones = np.exp(1j * np.outer(np.arange(1, 5), np.arange(len(samples)) ** 2) / 1000)
    assert digest([*tones @ samples, len(samples)], digits=1) == expected


@pytest.mark.parametrize("frame", [np.ones(CODE.frame_length), *junk(CODE.frame_length).values()])
def test_the_dac_never_clips(frame):
    assert abs(through(frame, ura.air_transmitter(CODE))).max() <= 0.8001


@pytest.mark.parametrize(
    "trouble",
    [
        *({"carrier": offset} for offset in (-0.024, -0.01, 0.0009, 0.003)),
        *({"ppm": ppm} for ppm in (-180, -20, 20, 100)),
        {"taps": (1, 0, 0.4j), "start": 12345},
        {"taps": (0.5, 0, 1)},
        {"taps": (1, 0.9j)},
        {"taps": (1, *[0] * 24, -0.6)},
        {"dc": 30j, "scale": 1e-15},
        {
            "carrier": 0.01,
            "ppm": -20,
            "taps": (1, 0, 0, 0.3 - 0.2j),
            "dc": 1,
            "scale": 1e9,
            "start": 777,
        },
    ],
    ids=str,
)
def test_all_is_received_from_the_first_frame(sent, trouble):
    got = set(heard(pdus_from(ura.receiver(), impair(sent, **trouble))))
    assert got <= set(everything(range(4)))
    assert len(got) >= 0.98 * 160


@pytest.mark.parametrize("name", ["short", "crowd", "long"])
def test_other_presets(name):
    code = ura.preset(name)
    payloads = [bytes([number]) * code.payload_size for number in range(30)]
    y = impair(on_air(1, code, payloads), carrier=0.004, ppm=20)
    assert heard(pdus_from(ura.receiver(name), y)) == everything([0], payloads)


def test_the_largest_frame_under_clock_offset():
    code = ura.chirrup_code(10, 8, 2, parity_bits=[0, 16, 16, 16], crc_bits=16)
    payloads = [bytes([7]) * code.payload_size]
    y = impair(on_air(1, code, payloads), 10, ppm=-50)
    assert heard(pdus_from(ura.receiver(code, effort="fast"), y)) == everything([0], payloads)


def test_chunking_does_not_matter(sent):
    y = impair(sent[: 2 * PERIOD], 3, carrier=0.002, start=99)
    results = [pdus_from(ura.receiver(), y, chunk) for chunk in (None, 13, 1000)]
    assert results[0] == results[1] == results[2] != []


def test_two_antennas_where_one_is_dead(sent):
    y = impair(sent[:PERIOD], carrier=0.005)
    assert heard(pdus_from(ura.receiver(antennas=2), [0.01 * noise(len(y)), y])) == everything([0])


@pytest.mark.parametrize("tagged", [True, False])
def test_relock_and_times_after_lost_samples(sent, tagged):
    cut, lost = PERIOD + 5000, 3333
    y = (
        np.delete(impair(sent), np.s_[cut : cut + lost])
        if not tagged
        else np.delete(sent, np.s_[cut : cut + lost])
    )
    tags = [time_tag(0, 100.5), time_tag(50, 100.50005), time_tag(cut, 100.5 + (cut + lost) / 1e6)]
    receiver = ura.receiver()
    pdus = pdus_from(receiver, y, tags=tags if tagged else ())
    assert heard(pdus) == everything([0, 2, 3] if tagged else [0, 1, 2])
    assert (receiver.counts()["cut"], receiver.counts()["gaps"]) == (1, tagged)
    for fields, _ in pdus if tagged else []:
        assert sum(fields["rx_time"]) == pytest.approx(
            100.5 + fields["frame"] * PERIOD / 1e6, abs=1e-7
        )


def test_junk_holds_no_beacon_and_spoils_nothing(sent):
    receiver = ura.receiver()
    y = np.concatenate([*junk(100_000).values(), sent[:PERIOD]])
    assert heard(pdus_from(receiver, y)) == everything([0])
    assert receiver.counts()["beacons"] == 1


def count_beacons(samples, **options):
    graph, block = gr.top_block(), ura.air_receiver(ura.chirrup_code(4, 1), **options)
    graph.connect(blocks.vector_source_c(samples), block)
    finish(graph)
    return block.counts()["beacons"]


def test_beacons_are_found_under_the_noise_and_false_ones_are_rare():
    assert count_beacons(noise(3_000_000), false_alarm=1) <= 3
    code = ura.chirrup_code(4, 1)
    beacons = through(np.zeros(50 * code.frame_length), ura.air_transmitter(code))
    assert count_beacons(beacons + 0.25 * 10 ** (9 / 20) * noise(len(beacons))) >= 49


def test_one_pdu_crosses_the_one_block_link():
    graph, transmitter, receiver = gr.top_block(), ura.transmitter(), ura.receiver()
    graph.connect(transmitter, receiver)
    collector = Collector(graph, receiver, "pdus")
    for pdu in (make_pdu(b"short"), make_pdu(TEXTS[0])):
        transmitter.source._post(pmt.intern("pdus"), pdu)
    transmitter.air._post(pmt.intern("timing"), pmt.PMT_T)
    transmitter.source._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    finish(graph)
    assert [bytes(payload) for _, payload in collector.messages()] == TEXTS[:1]
    assert (transmitter.counts(), transmitter.air.dropped()) == ({"frames": 1, "dropped": 1}, 1)
