# SPDX-License-Identifier: GPL-3.0-or-later
"""What a notebook shows of our objects."""

import numpy as np
import pytest
from gnuradio import ura

CODE = ura.chirrup_code(6, 4)


@pytest.fixture(scope="module")
def results():
    return ura.threshold(ura.experiment(CODE), 0.05, 3, [-5, 20], max_frames=8, workers=1)


def test_a_plot_shows_itself_without_pyplot(results):
    assert results.plot()._repr_png_().startswith(b"\x89PNG")


def test_results_print_a_line_for_each_point(results):
    lines = repr(results).splitlines()
    assert len(lines) == 2 + len(results.rows()) + 1
    assert lines[2].split()[:4] == ["3", "-5", "8", "1"]
    assert lines[-1] == "3 users reach a PUPE of 0.05 at 20 dB"


@pytest.mark.parametrize("kind", [ura.channel, ura.air_channel])
def test_a_channel_prints_its_code_and_its_fading(kind):
    text = repr(kind(CODE, profile="etu", antennas=2))
    assert text.startswith(f"<{kind.__name__} for {CODE!r}")
    assert "profile='etu', antennas=2" in text


def test_help_names_the_keywords_of_a_sweep():
    for function in (ura.simulate, ura.threshold):
        assert "workers" in function.__doc__
        assert "max_frames" in function.__doc__


def test_detections_give_their_bits_as_one_array():
    sent = CODE.random_messages(3)
    found = CODE.decode(ura.channel(CODE).transmit(sent, 20))
    assert np.array_equal(found.bits, np.unique(sent, axis=0))
    assert ura.detections().bits.shape == (0, 0)
