# SPDX-License-Identifier: GPL-3.0-or-later
"""PRACH as real radios capture it: early, off frequency, anywhere in the band, at any rate."""

import numpy as np
import pytest
from gnuradio import ura
from helpers import noise, pdus_from
from scipy import signal

WIDE, NARROW = ura.prach_cell(300, 93), ura.prach_cell(24, 15)


def shifted(y, hertz, rate):
    return y * np.exp(2j * np.pi * hertz / rate * np.arange(len(y)))


def uplink(cell, index, late=0.0, hertz=0.0, rate=1.92e6, paths=((0, 1),)):
    """3 ms, with one preamble of unit power `late` seconds after the second subframe's start."""
    burst = ura.prach_preamble(*cell.sequence(index), rate)
    y = np.pad(burst, (0, round(3e-3 * rate) - len(burst)))
    y = ura.apply_paths(y, [(1e-3 + late + delay, 0, gain) for delay, gain in paths], rate)
    return shifted(y, hertz, rate)


def noisy(y, snr_db, rate=1.92e6, seed=0):
    return y + noise(y.shape, seed) * np.sqrt(rate / 1.04875e6 / 10 ** (snr_db / 10))


def is_right(found, index, late):
    return [(each.index, abs(each.timing_advance - late) < 1.04e-6) for each in found] == [
        (index, True)
    ]


@pytest.mark.parametrize("timing", [{"subframe_start": 0}, {}], ids=["timed", "blind"])
@pytest.mark.parametrize(("cell", "early"), [(WIDE, 3e-6), (WIDE, 40e-6), (NARROW, 5e-6)])
def test_an_early_preamble_keeps_its_index(cell, early, timing):
    for index in range(0, 64, 9):
        y = noisy(uplink(cell, index, -early), 10, seed=index)
        assert is_right(ura.detect_prach(y, 1.92e6, cell=cell, **timing), index, -early)


@pytest.mark.parametrize("hertz", [-14000, -3700, -625, 300, 1250, 1900, 7500])
@pytest.mark.parametrize("cell", [WIDE, NARROW, ura.prach_cell(22, 13)])
def test_the_carrier_offset_is_told_from_a_delay(cell, hertz):
    paths = [(0, 0.9), (0.7e-6, 0.3j), (2e-6, -0.2)]
    for index in (3, 60):
        y = noisy(uplink(cell, index, 4e-6, hertz, paths=paths), 15, seed=index)
        found = ura.detect_prach(y, 1.92e6, cell=cell, subframe_start=0)
        assert is_right(found, index, 4e-6)
        # Root 1 is a plain chirp, in which a later path looks like a higher frequency.
        assert found[0].carrier_offset == pytest.approx(
            hertz, abs=250 if found[0].root == 1 else 60
        )


def test_the_carrier_offset_is_reported_with_no_cell():
    (found,) = ura.detect_prach(noisy(uplink(WIDE, 7, hertz=104400), 15), 1.92e6, 1e5)
    assert (found.carrier_offset, found.frequency) == pytest.approx((4400, 104400), abs=30)


@pytest.mark.parametrize("timing", [{"subframe_start": 0}, {}], ids=["timed", "blind"])
@pytest.mark.parametrize(
    ("rate", "hertz"),
    [(1.92e6, 20e3), (1.92e6, -400e3), (3.84e6, 640e3), (7.68e6, 3.3e6), (15.36e6, -3966875)],
)
def test_the_band_is_found(rate, hertz, timing):
    y = noisy(uplink(WIDE, 41, 6e-6, hertz, rate), 10, rate)
    found = ura.detect_prach(y, rate, cell=WIDE, **timing)
    assert is_right(found, 41, 6e-6)
    assert (found[0].frequency, found[0].carrier_offset) == (pytest.approx(hertz, abs=50), None)
    ((fields, _),) = pdus_from(ura.prach_detector(rate, cell=WIDE, **timing), y, 777)
    assert (fields["start"], fields["frequency"]) == (found[0].start, found[0].frequency)


def test_two_bands_are_found_beside_strong_traffic_with_no_cell():
    rate = 7.68e6
    traffic = signal.resample(noise(3000, 5), 23040)  # 1 MHz wide
    y = uplink(WIDE, 0, 0, -2e6, rate) + uplink(WIDE, 63, 2e-4, 2.5e6, rate)
    found = ura.detect_prach(noisy(y + 10 * shifted(traffic, -0.9e6, rate), 5, rate), rate)
    assert sorted((round(each.frequency, -4), each.root) for each in found) == [
        (-2e6, WIDE.sequence(0)[0]),
        (2.5e6, WIDE.sequence(63)[0]),
    ]


def test_a_band_that_is_given_is_the_only_one_searched():
    assert ura.detect_prach(uplink(WIDE, 0, 0, 2e6, 7.68e6), 7.68e6, 0, WIDE) == []


@pytest.mark.parametrize("hertz", [0, 150e3, -1.2e6])
@pytest.mark.parametrize(
    "fault",
    [
        lambda y: y + 100j,
        lambda y: y + 0.06 * np.exp(1j) * y.conj(),
        lambda y: y + 5 * np.exp(0.2j * np.arange(len(y))),
    ],
    ids=["dc", "image", "tone"],
)
def test_front_end_faults_neither_hide_nor_add_preambles(fault, hertz):
    # This cell has each root's opposite too, which is the root of its image.
    cell, rate = ura.prach_cell(0, 119), 3.84e6
    y = fault(noisy(uplink(cell, 30, 2e-6, hertz, rate), 30, rate))
    assert is_right(ura.detect_prach(y, rate, cell=cell), 30, 2e-6)


@pytest.mark.parametrize(("up", "down"), [(4, 7), (16, 15), (125, 96), (100, 63), (31, 11)])
def test_any_sample_rate(up, down):
    y = np.pad(noisy(uplink(NARROW, 50, 7e-6, 800), 20), (19200, 0))
    rate = 1.92e6 * up / down
    found = ura.detect_prach(signal.resample_poly(y, up, down), rate, cell=NARROW, subframe_start=0)
    assert is_right(found, 50, 7e-6)
    assert found[0].start == pytest.approx(11.007e-3, abs=0.1e-6)


@pytest.mark.parametrize("timing", [{"subframe_start": 0}, {}], ids=["timed", "blind"])
def test_false_alarms_stay_within_their_rate(timing):
    found = ura.detect_prach(noise(1920 * 1000, 3), 1.92e6, cell=WIDE, false_alarm=0.02, **timing)
    assert 0 < len(found) <= 20


def test_the_false_alarm_rate_can_be_changed():
    detector = ura.prach_detector(1.92e6, cell=WIDE)
    with pytest.raises(ValueError, match="false_alarm must be"):
        detector.set_false_alarm(2)
    detector.set_false_alarm(0.5)
    assert pdus_from(detector, noise(1920 * 50))


def test_preambles_that_overlap_do_not_lower_each_others_snr():
    y = noisy(uplink(WIDE, 0) + 0.6 * uplink(WIDE, 63), 15)
    found = ura.detect_prach(y, 1.92e6, 0, WIDE, 0)
    levels = {each.index: each.snr_db for each in found}
    assert levels == pytest.approx({0: 15, 63: 10.6}, abs=1)
