# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel on the air's samples, against formulas and GNU Radio's own models."""

import numpy as np
import pytest
from air_helpers import CODE, PERIOD, through
from gnuradio import blocks, channels, gr, ura
from helpers import finish, gr_ura, noise
from scipy import signal

SMALL = ura.chirrup_code(6, 2)


def band_limited(length, seed=0):
    return signal.resample_poly(noise(length * 3 // 4, seed), 4, 3, window=("kaiser", 9))


def error_db(got, wanted):
    return 10 * np.log10(np.mean(abs(got - wanted) ** 2) / np.mean(abs(wanted) ** 2))


def slots_of(code, users=1, ebn0_db=150, frame=0, **channel):
    bits = code.random_messages(users)
    y = ura.air_channel(code, **channel).transmit(bits, ebn0_db, frame)
    return 4 * ura.synchronise(code, y)[0], code.encode(bits).sum(axis=0)


def test_a_perfect_terminal_sends_what_the_air_transmitter_does():
    bits = CODE.random_messages(1)
    y = ura.air_channel(CODE, fading="awgn").transmit(bits, 200)
    assert np.allclose(y, through(CODE.encode(bits[0]), ura.air_transmitter(CODE)), atol=1e-5)


@pytest.mark.parametrize("code", [CODE, ura.preset("zc")])
def test_noise_has_the_power_that_ebn0_gives_on_slots(code):
    got, sent = slots_of(code, ebn0_db=code.ebn0_db(10), fading="awgn", beacon_db=40)
    left = np.mean(abs(got) ** 2) - np.mean(abs(sent) ** 2)
    assert left == pytest.approx(0.1, rel=0.02 if code is CODE else 0.4)


def test_delays_are_in_microseconds_and_uniform():
    medium, bits = ura.air_channel(SMALL, max_delay_us=2, sample_rate=2e6), SMALL.random_messages(1)
    frames = [ura.synchronise(SMALL, medium.transmit(bits, 60, i))[0] for i in range(200)]
    delays = [found[0].delay for found in SMALL.decode_batch(frames, max_delay=4, max_users=1)]
    # Four samples of the air are 3.2 of a slot.
    assert np.percentile(delays, [0, 50, 100]) == pytest.approx([0, 1.6, 3.2], abs=0.3)


@pytest.mark.parametrize(("profile", "spread_us"), [("veh-a", 0.37), ("etu", 0.99)])
def test_profiles_have_unit_power_and_their_delay_spread(profile, spread_us):
    responses = []
    for frame in range(300):
        got, sent = slots_of(SMALL, frame=frame, profile=profile)
        responses.append((got / np.where(sent == 0, 1, sent))[sent != 0][:64])
    h = np.array(responses)
    assert np.mean(abs(h) ** 2) == pytest.approx(1, abs=0.1)
    # The correlation of neighbouring subcarriers, 12.5 kHz apart, falls with the spread.
    alike = abs(np.vdot(h[:, :-1], h[:, 1:])) / np.linalg.norm(h[:, :-1]) / np.linalg.norm(h[:, 1:])
    assert np.sqrt(2 * (1 - alike)) / (2 * np.pi * 0.0125) == pytest.approx(spread_us, rel=0.12)


def test_periods_depend_on_seed_and_frame_alone_and_the_block_gives_the_same():
    rough = {"profile": "epa", "max_clock_offset_ppm": 20, "linewidth": 5, "tones": [(1e4, 0)]}
    medium = ura.air_channel(CODE, antennas=2, seed=3, **rough)
    wanted = np.hstack([medium.transmit(CODE.random_messages(4, 0, i), 20, i) for i in range(3)])
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    block = ura.multiuser_air_channel(medium, 20)
    graph.connect(ura.message_source(CODE, 4, 3), ura.encoder(CODE), ura.slot_mapper(CODE), block)
    for antenna, sink in enumerate(sinks):
        graph.connect((block, antenna), sink)
    finish(graph)
    assert wanted.shape == (2, 3 * PERIOD)
    assert np.allclose([sink.data() for sink in sinks], wanted, atol=1e-5)
    assert not np.allclose(wanted[0], wanted[1], atol=0.1)


def test_terminal_model_follows_the_formula():
    x = band_limited(20000)
    options = {"delay_us": 3.3, "carrier_offset": 700, "clock_offset_ppm": -40, "gain_db": -6}
    y = through(x, ura.terminal_model(**options))
    times = (np.arange(len(y)) - 3.3) / (1 - 40e-6)
    fine = signal.resample(x, 64 * len(x))
    wanted = 10 ** (-6 / 20) * fine[np.round(64 * times).astype(int)]
    wanted *= np.exp(2j * np.pi * 700e-6 * times)
    assert len(x) - 16 < len(y) < len(x)
    assert error_db(y[100:-100], wanted[100:-100]) < -35


def test_phase_noise_has_its_linewidth():
    y = through(np.ones(400000), ura.terminal_model(linewidth=30))
    steps = np.angle(y[100::100] / y[:-100:100])
    assert np.var(steps) == pytest.approx(2 * np.pi * 30 * 100e-6, rel=0.1)


def test_iq_images_have_the_level_of_gnu_radios_model():
    tone = np.exp(2j * np.pi * 0.1 * np.arange(5000))

    def image_db(y):
        return 20 * np.log10(
            abs(np.vdot(tone[:4000].conj(), y[:4000]) / np.vdot(tone[:4000], y[:4000]))
        )

    theirs = image_db(through(tone, channels.iqbal_gen(0.5, 3, 1)))
    assert -35 < theirs < -20
    for ours in (ura.terminal_model(image_db=theirs), ura.front_end_model(rx_image_db=theirs)):
        assert image_db(through(tone, ours)) == pytest.approx(theirs, abs=0.01)


def test_front_end_model_follows_the_formula():
    x, n = noise(30000), np.arange(30000)
    faults = {"carrier_offset": 2e3, "tones": [(-1e5, 6)], "gain_step_db": 6}
    y = through(x, ura.front_end_model(reference=1, gain_step_interval=0.01, **faults))
    wanted = x * np.exp(2j * np.pi * 0.002 * n) + 10 ** (6 / 20) * np.exp(-2j * np.pi * 0.1 * n)
    assert error_db(y, wanted * 10 ** (-6 / 20 * (n // 10000 % 2))) < -80

    y = through(x, ura.front_end_model(reference=1, dc_db=-20, full_scale_db=0, adc_bits=3))
    assert set(y.real) == set(np.arange(-7, 8, 2) / 8)
    assert abs(y.mean()) == pytest.approx(0.08, abs=0.015)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_delay_us": 1000}, "max_delay_us must be from 0 to 360"),
        ({"profile": "tu"}, "etu"),
        ({"fading": "rayleigh_per_slot"}, "fading must be one of"),
        ({"image_db": 3}, "image_db"),
        ({"tones": [(6e5, 0)]}, "a tone's frequency"),
        ({"tones": 5}, "tones cannot be 5"),
        ({"adc_bits": 8}, "needs full_scale_db"),
        ({"linewidth": float("nan")}, "linewidth"),
        ({"max_delay": 3}, "no option 'max_delay'"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ura.air_channel(CODE, **options)


def test_a_sweep_over_the_air_includes_the_synchroniser(tmp_path):
    def pupe(**channel):
        trial = ura.experiment("short", {"max_delay_us": 12} | channel, air=True)
        return ura.simulate(trial, 10, 30, max_frames=3, workers=1).rows()[0]["pupe"]

    assert pupe() < 0.1
    assert pupe(beacon_db=-40) == 1

    words = ["simulate", "--users", 1, "--ebn0", 9, "--max-frames", 2, "--workers", 1]
    words += ["--output", tmp_path / "r.json"]
    assert gr_ura(*words, "--air").returncode == 0
    assert "its air is True, not False" in gr_ura(*words).stderr
