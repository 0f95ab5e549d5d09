# SPDX-License-Identifier: GPL-3.0-or-later
"""PRACH format 0: the standard's formula and limits, and captures from LTE equipment."""

import json

import numpy as np
import pytest
from gnuradio import ura
from helpers import gr_ura, junk, noise, outside_data, pdus_from

RATE = 1.92e6
CELL = ura.prach_cell(22, 13)


def subframes(count, *preambles, rate=RATE):
    """Each preamble is (root, cyclic shift, start in seconds, gain)."""
    y = np.zeros(round(count * 1e-3 * rate), "c8")
    for root, shift, start, gain in preambles:
        burst = np.zeros_like(y)
        samples = ura.prach_preamble(root, shift, rate)
        burst[: len(samples)] = samples
        y += ura.apply_paths(burst, [(start, 0, gain)], rate)
    return y


def noise_at(snr_db, shape, seed=0):
    """Noise under which a preamble of unit power has this SNR within its band."""
    return noise(shape, seed) * np.sqrt(RATE / (839 * 1250) / 10 ** (snr_db / 10))


def test_the_generator_follows_the_standard():
    n, t = np.arange(839), np.arange(-198, 1536) / RATE
    spectrum = np.fft.fft(np.roll(np.exp(-1j * np.pi * 140 * n * (n + 1) / 839), -26))
    expected = np.exp(2j * np.pi * np.outer(t, (n - 419) * 1250 + 180e3)) @ spectrum / 839
    assert np.allclose(ura.prach_preamble(140, 26, RATE, 180e3), expected, atol=1e-4)
    assert len(ura.prach_preamble(1)) == 3168 + 24576


def test_logical_roots_are_a_permutation():
    roots = [ura.prach_cell(logical, 0).sequence(0)[0] for logical in range(838)]
    assert sorted(roots) == list(range(1, 839))
    assert roots[:3] + roots[-2:] == [129, 710, 140, 229, 610]


@pytest.mark.parametrize(
    ("name", "roots"),
    [("root140", [140]), ("root129-a", [129]), ("root129-b", [129]), ("no-preamble", [])],
)
def test_captures(name, roots):
    result = gr_ura("prach", outside_data(f"prach/{name}.sigmf-meta"))
    assert [json.loads(line)["root"] for line in result.stdout.splitlines()] == roots


@pytest.mark.parametrize("timing", [[], ["--subframe-start", 0]])
@pytest.mark.parametrize(
    ("name", "index", "advance", "carrier"),
    [("root140", 20, -1e-6, 0), ("root129-a", 0, -4.3e-6, -2110), ("root129-b", 3, -3.9e-6, -2130)],
)
def test_captures_of_a_known_cell(name, index, advance, carrier, timing):
    path = outside_data(f"prach/{name}.sigmf-data")
    line = json.loads(gr_ura("prach", path, "--logical-root", 0, "--n-cs", 119, *timing).stdout)
    assert (line["index"], line["timing_advance"]) == (index, pytest.approx(advance, abs=0.6e-6))
    assert line["carrier_offset"] == pytest.approx(carrier, abs=200)


def test_the_limits_of_ts_38_104_at_minus_16_db():
    rng, count = np.random.default_rng(0), 1000
    indices, delays = rng.integers(64, size=count), 6.2e-6 + 0.1e-6 * (np.arange(count) % 10)
    y = np.concatenate(
        [subframes(1, (*CELL.sequence(i), d, 1)) for i, d in zip(indices, delays, strict=True)]
    )
    options = {"cell": CELL, "subframe_start": 0, "false_alarm": 5e-4}
    found = ura.detect_prach(y * [[1], [1j]] + noise_at(-16, (2, len(y))), RATE, **options)
    right = [
        each
        for each in found
        if each.index == indices[at := int(each.start * 1e3)]
        and abs(each.timing_advance - delays[at]) <= 1.04e-6
    ]
    assert len(right) >= 0.99 * count
    assert len(ura.detect_prach(noise((2, 4 * len(y)), 1), RATE, **options)) <= 4


@pytest.mark.parametrize("late", [-0.9e-6, -0.3e-6, 0, 0.45e-6, 10.5e-6])
@pytest.mark.parametrize("carrier", [0, 400])
def test_a_strong_preamble_is_reported_once(late, carrier):
    y = subframes(3, (*CELL.sequence(17), 1e-3 + late, 1)) + noise_at(50, 5760)
    y = y * np.exp(2j * np.pi * carrier / RATE * np.arange(len(y)))
    (found,) = ura.detect_prach(y, RATE, cell=CELL, subframe_start=0)
    assert (found.index, found.timing_advance) == (17, pytest.approx(late, abs=0.1e-6))
    assert [each.root for each in ura.detect_prach(y, RATE)] == [1]


def test_a_strong_preamble_hides_no_weak_one():
    y = subframes(3, (5, 0, 0.7e-3, 30), (700, 99, 0.9e-3, 1)) + noise_at(0, 5760)
    assert [each.root for each in ura.detect_prach(y, RATE)] == [5, 700]


@pytest.mark.parametrize(("rate", "offset"), [(1.28e6, 0), (5e6, -1.7e6), (23.04e6, 4.5e6 + 625)])
def test_any_rate_place_and_start(rate, offset):
    before = round(1.2345e-3 * rate)
    y = np.concatenate([np.zeros(before), ura.prach_preamble(333, 77, rate, offset)])
    (found,) = ura.detect_prach(1e-8 * (y + noise(len(y))), rate, offset)
    assert (found.root, found.start) == (333, pytest.approx(before / rate, abs=8e-6))
    ((fields, _),) = pdus_from(ura.prach_detector(rate, offset), 1e-8 * (y + noise(len(y))), 1000)
    assert (fields["root"], fields["start"]) == (found.root, found.start)


def test_junk_gives_no_preambles():
    for name, samples in junk(4000).items():
        assert ura.detect_prach(samples, RATE) == [], name


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ura.prach_preamble(839), "from 1 to 838"),
        (lambda: ura.prach_preamble(1, sample_rate=2000100), "multiple of 2500"),
        (lambda: ura.detect_prach([], RATE, 1e6), "frequency_offset"),
        (lambda: ura.prach_cell(0, 14), "n_cs must be one of"),
        (lambda: ura.detect_prach([], subframe_start=0), "needs the cell"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(("antennas", "snr_db"), [(1, -12), (2, -14.5), (4, -17)])
def test_screening_all_roots_keeps_weak_preambles(antennas, snr_db):
    # Each SNR, within the band, is about 1 dB above where misses begin to be common.
    rate, spacing, roots = 1.28e6, 1600, range(3, 839, 11)
    y = noise((antennas, spacing * len(roots) + 2000))
    gains = 1j ** np.arange(antennas)[:, None] * (10 ** (snr_db / 10) * 839 / 1024) ** 0.5
    for index, root in enumerate(roots):
        wave = ura.prach_preamble(root, 7 * index, rate)
        y[:, index * spacing + 5 * index :][:, : len(wave)] += gains * wave
    found = [each.root for each in ura.detect_prach(y, rate, 0)]
    assert set(found) <= set(roots)
    assert len(found) >= 0.93 * len(roots)
