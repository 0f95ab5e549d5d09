# SPDX-License-Identifier: GPL-3.0-or-later
"""Tuning and resampling a recording, against signals that are known at every instant."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.signal
from air_helpers import PERIOD, on_air, through
from gnuradio import ura
from gnuradio.ura.recordings import resampler
from gnuradio.ura.recordings.resampling import band_resampler
from helpers import gr_ura, noise
from recording_helpers import json_lines, played, write_pair


def tones(frequencies, times):
    return np.exp(2j * np.pi * np.outer(frequencies, times)).sum(axis=0)


@pytest.mark.parametrize(
    ("rate", "offset"),
    [(2.048e6, 0), (1e6, 5e4), (1234567.89, -1e5), (1e8 / 3, 7.7e6), (25e4, 0), (4e3, 0)],
)
def test_the_band_is_kept_with_no_delay(tmp_path, rate, offset):
    wanted = np.array([-0.39, 0.013, 0.39]) * min(rate, 1e6)
    outside = [-0.61e6, 0.9e6] if rate > 2e6 else []
    count = max(round(rate * 0.02), 300)
    y = tones(np.r_[wanted, outside] + offset, np.arange(count) / rate)
    path = write_pair(tmp_path / "r", y, rate, [{"frequency": 433e6}])
    got, _ = played(path, sample_rate=1e6, frequency=433e6 + offset)
    assert len(got) == np.ceil(count / rate * 1e6 - 1e-9)
    edge = round(32 * max(1, 1e6 / rate))
    assert abs(got - tones(wanted, np.arange(len(got)) / 1e6))[edge:-edge].max() < 3e-4


def test_the_output_does_not_depend_on_the_size_of_reads():
    y, results = noise((2, 40000)), []
    for size in (40000, 997):
        converter = band_resampler(2.56e6, 1e6, 3e5, channels=2)
        pushed = [
            out for at in range(0, 40000, size) for out in converter.push(y[:, at : at + size])
        ]
        results.append(np.hstack([*pushed, *converter.finish()]))
    assert results[0].shape == (2, 15625)
    assert np.array_equal(*results)


def test_a_sample_that_is_not_finite_stays_local(tmp_path):
    y = np.where(np.arange(20000) == 9000, np.nan, 1)
    got, _ = played(write_pair(tmp_path / "r", y, 2e6), sample_rate=1e6)
    assert abs(np.r_[got[50:4450], got[4550:-50]] - 1).max() < 1e-4


def test_times_are_right_after_each_gap(tmp_path):
    rate, tone, firsts = 2.88e6, 123456, [10**12 + 1, 10**12 + 777_778]
    index = np.concatenate([first + np.arange(30000) for first in firsts])
    captures = [{"sample_start": 30000 * n, "global_index": at} for n, at in enumerate(firsts)]
    path = write_pair(tmp_path / "r", tones([tone], (index - 10**12) / rate), rate, captures)
    got, times = played(path, sample_rate=1e6)
    assert len(times) == 2
    for (at, seconds), first in zip(times.items(), firsts, strict=True):
        assert 0 <= seconds - first / rate < 1e-6
        since = float(Fraction(seconds) - Fraction(10**12) / Fraction(rate))
        expected = tones([tone], since + np.arange(50, 10000) / 1e6)
        assert abs(got[at + 50 : at + 10000] - expected).max() < 1e-3


def test_a_signal_is_followed_when_the_radio_is_retuned(tmp_path):
    n = np.arange(20000) / 4e6
    y = np.r_[tones([1e6], n), tones([-5e5], n), tones([1e5], n)]
    centres = [99e6, 100.5e6, 2e9]
    captures = [{"sample_start": 20000 * n, "frequency": at} for n, at in enumerate(centres)]
    got, _ = played(write_pair(tmp_path / "r", y, 4e6, captures), sample_rate=1e6, frequency=100e6)
    assert abs(got.reshape(3, -1)[:, 50:-50] - [[1], [1], [0]]).max() < 1e-3


def test_what_a_frequency_means(tmp_path):
    noise(99).tofile(tmp_path / "r.cf32")
    file = ura.recording(tmp_path / "r.cf32", sample_rate=2e6)
    assert (file.offsets_of(-3e5), file.offsets_of(915e6)) == ({0: -3e5}, {0: 0})
    file = ura.recording(tmp_path / "r.cf32", sample_rate=2e6, frequency=914.6e6)
    assert file.offsets_of(915e6) == {0: 4e5}
    with pytest.raises(ValueError, match=r"spans 913\.6 to 915\.6 MHz, and 916 MHz is outside"):
        file.offsets_of(916e6)
    with pytest.raises(ValueError, match="does not say its sample rate"):
        ura.recording_source(tmp_path / "r.cf32", frequency=1e5)
    with pytest.raises(ValueError, match="256 to 1"):
        ura.recording_source(tmp_path / "r.cf32", file_rate=1e9, sample_rate=1e6)


def test_receive_gives_the_times_of_the_frames(tmp_path):
    sent = np.pad(on_air(2, payloads=[b"on time!"]), (1234, 0))
    path = write_pair(
        tmp_path / "r", scipy.signal.resample_poly(sent, 256, 125), 2.048e6, core_offset=20_480_001
    )
    times = [sum(line["rx_time"]) for line in json_lines(gr_ura("receive", path))]
    expected = 20_480_001 / 2.048e6 + (1234 + PERIOD * np.arange(2)) / 1e6
    assert times == pytest.approx(expected, abs=2e-7)


@pytest.mark.parametrize("rate", [2.4e6, 1234567])
def test_the_block_for_any_stream_keeps_a_tone(rate):
    got = through(tones([2e5], np.arange(20000) / rate), resampler(rate, 1e6))[100:]
    assert abs(got[1:] * got[:-1].conj() - np.exp(0.4j * np.pi)).max() < 0.01
