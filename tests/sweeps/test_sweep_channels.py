# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep whose channel is a function of the user's."""

import functools

import numpy as np
import pytest
from gnuradio import ura

CODE = ura.slotted_aloha(8, 4)
LENGTH = CODE.frame_length


class Antipodal(ura.scheme):
    def __init__(self):
        super().__init__(message_bits=1, slot_length=4, message_energy=4 * 3**2)

    def encode_message(self, bits):
        return np.full(4, 3 - 6.0 * bits[0])

    def decode_frame(self, y):
        return [[int(y.real.sum() < 0)]]


def awgn(x, noise_power, rng, antennas=1):
    noise = rng.normal(size=(antennas, x.shape[1], 2)) @ [1, 1j]
    return x.sum(axis=0) + np.sqrt(noise_power / 2) * noise


def sweep(channel, **how):
    how = {"max_frames": 4, "workers": 1} | how
    return ura.simulate(ura.experiment(CODE, channel, poisson=True), 1, 9, **how)


@pytest.mark.parametrize(("antennas", "theory"), [(1, 0.0786), (2, 0.0228)])
def test_the_level_gives_the_error_rate_of_bpsk(antennas, theory):
    trial = ura.experiment(Antipodal(), functools.partial(awgn, antennas=antennas))
    low, high = ura.simulate(trial, 1, 0, max_frames=3000, workers=1).at(1, 0).interval(0.999)
    assert low < theory < high < 2.5 * low


def test_the_generator_depends_on_the_seed_and_the_frame_alone():
    def draws(seed, ebn0_db, first):
        seen = []
        trial = ura.experiment(
            CODE, lambda x, n0, rng: seen.append(rng.random()) or x[0], seed=seed
        )
        trial.run(1, ebn0_db, first, 4)
        return seen

    assert draws(0, 9, 0)[2:] == draws(0, 3, 2)
    assert len({*draws(0, 9, 0), *draws(1, 9, 0)}) == 8


def test_a_function_may_fill_the_same_array_each_time():
    y = np.zeros(LENGTH, "c8")
    trial = ura.experiment(CODE, lambda x, n0, rng: np.sum(x, axis=0, out=y))
    assert trial.run(1, 9, 0, 8).missed == 0


def test_it_resumes_until_the_function_changes(tmp_path):
    def scaled(gain):
        return lambda x, noise_power, rng: awgn(gain * x, noise_power, rng)

    path = tmp_path / "r.csv"
    sweep(scaled(1), output=path)
    assert sweep(scaled(1), output=path, max_frames=30) == sweep(
        scaled(1), max_frames=30, workers=2
    )
    with pytest.raises(ValueError, match=r"decoder and channel .* has changed"):
        sweep(scaled(2), output=path)
    with pytest.raises(ValueError, match=r"its channel is .*lambda.*, not awgn"):
        sweep(awgn, output=path)


def test_files_and_plots_name_the_function(tmp_path):
    sweep(functools.partial(awgn, antennas=2), output=tmp_path / "r.json")
    results = ura.sweep_results.load(tmp_path / "r.json")
    assert results.experiment["channel"] == {"function": "awgn", "antennas": 2}
    (axes,) = sweep(awgn).plot(results, bounds=["gaussian_converse"]).axes
    labels = " ".join(axes.get_legend_handles_labels()[1])
    assert "channel=awgn" in labels
    assert "one antenna" in labels


@pytest.mark.parametrize(
    ("channel", "cause"),
    [
        (lambda x: x, r"a function of \(x, noise_power, rng\)"),
        (lambda *_: None, "not None"),
        (lambda *_: np.zeros((LENGTH, 2)), rf"\(antennas, {LENGTH}\), not \({LENGTH}, 2\)"),
        (lambda *_: np.zeros((65, LENGTH)), "1 to 64 antennas"),
        (lambda *_: [np.zeros(LENGTH), np.zeros(3)], "unequal lengths"),
        (lambda x, *_: np.zeros((1 + len(x), LENGTH)), "keep to one shape"),
        (lambda *_: np.full(LENGTH, np.nan), "not finite"),
        (lambda *_: np.full(LENGTH, 1e60), "not finite as complex64"),
    ],
)
@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
def test_a_faulty_function_is_named(channel, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(channel, max_frames=20)


def test_what_cannot_be_a_channel_is_refused():
    with pytest.raises(TypeError, match="channel must be keywords or a function"):
        sweep(ura.channel(CODE))
    with pytest.raises(ValueError, match="on the air, channel takes keywords"):
        ura.simulate(ura.experiment(CODE, awgn, air=True), 1, 9)
