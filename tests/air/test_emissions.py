# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's table of bandwidths, peak-to-average ratios and duty cycles is what is sent."""

import re

import numpy as np
import pytest
from air_helpers import through
from gnuradio import blocks, gr, ura
from helpers import ROOT, finish
from scipy import fft

RATE = 1e6
MESSAGES = 20
POPULATION = 20
# A peak may lie between two samples.
OVERSAMPLING = 4


def periods_of(code, users, frames):
    """What a terminal sends for random messages."""
    graph, store = gr.top_block(), blocks.vector_sink_c()
    source = ura.message_source(code, users, frames, seed=1)
    air = ura.air_transmitter(code, "slots")
    graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), air, store)
    finish(graph)
    return np.array(store.data(), "c8").reshape(frames, -1)


def beacon_of(code):
    return through(np.zeros(code.frame_length), ura.air_transmitter(code, "beacon"))


def spectrum_of(periods):
    return fft.fftshift(fft.fft(periods, fft.next_fast_len(periods.shape[-1], True)), axes=-1)


def bandwidth_khz(periods):
    """Of the band that leaves 0.5% of the power on either side."""
    powers = np.sum(abs(spectrum_of(periods)) ** 2, axis=0, dtype=float)
    low, high = np.searchsorted(np.cumsum(powers) / powers.sum(), [0.005, 0.995])
    return (high - low) / len(powers) * RATE / 1e3


def papr_db(period):
    """The peak over the mean power of the time in which the radio sends."""
    spectrum = spectrum_of(period)
    fine = fft.ifft(spectrum, OVERSAMPLING * len(spectrum)) * OVERSAMPLING
    mean = np.sum(abs(period) ** 2) / samples_sent(period)
    return 10 * np.log10(np.max(abs(fine) ** 2) / mean)


def samples_sent(period):
    """A symbol may hold zeros, but silence lasts for a gap of 64 samples or longer."""
    steps = np.diff(np.flatnonzero(period))
    return 1 + np.sum(np.where(steps > 64, 1, steps))


def row_of(name):
    text = (ROOT / "docs/radios.md").read_text().partition("## What is sent")[2]
    row = re.search(rf"^\| {name} \|(.*)\|$", text, re.MULTILINE)
    return [float(each) for each in re.findall(r"[\d.]+", row[1])] if row else []


def check(name, measured, digits):
    stated = row_of(name)
    shown = [f"{value:.{places}f}" for value, places in zip(measured, digits, strict=True)]
    assert len(stated) == len(shown), f"| {name} | {' | '.join(shown)} |"
    for one, other, places in zip(stated, measured, digits, strict=True):
        assert abs(one - other) < 0.6 * 10**-places, f"| {name} | {' | '.join(shown)} |"


@pytest.mark.parametrize("name", ura.preset_names())
def test_a_presets_row(name):
    code = ura.preset(name)
    bursts, period = periods_of(code, 1, MESSAGES), ura.air_format(code).period
    measured = [
        period / RATE * 1e3,
        bandwidth_khz(bursts),
        max(map(papr_db, bursts)),
        papr_db(periods_of(code, POPULATION, 1)[0]),
        100 * max(map(samples_sent, bursts)) / period,
        100 * samples_sent(beacon_of(code)) / period,
    ]
    check(f"`{name}`", measured, [1, 0, 1, 1, 1, 1])


def test_the_beacons_row():
    beacon = beacon_of(ura.preset())
    measured = [samples_sent(beacon) / RATE * 1e3, bandwidth_khz(beacon[None]), papr_db(beacon)]
    check("beacon and trailer", measured, [2, 0, 1])
