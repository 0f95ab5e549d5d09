# SPDX-License-Identifier: GPL-3.0-or-later
"""What each code answers for itself, pickling, and many antennas."""

import copy
import importlib
import pickle
import re
import warnings

import numpy as np
import pytest
from gnuradio import blocks, gr, ura
from gnuradio.ura.support.moved import PATHS
from helpers import ROOT, as_set, finish, gr_ura, noise, pdus_from, score

ROOMS = ("core", "blocks", "air")
SCHEME_WORDS = r"chirrup|\bprm|\bzc_|zak/|chirp/|prach|codebook"
SMALL = {
    "chirrup": ura.chirrup_code(6, 4),
    "prm": ura.prm_code(30, 5, 5, 4, [5], 6, 5),
    "chirps": ura.chirp_codebook(72, 9),
    "prm words": ura.prm_codebook(6, [4]),
    "preambles": ura.zc_preambles(17, 19),
}


def again(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("chirrup", {"false_alarm": 0.1}),
        ("chirrup", {"gain": 1, "max_delay": 2}),
        ("prm", {"gain": 1}),
        ("chirps", {"list_size": 4, "method": "chirpra"}),
        ("chirps", {"max_doppler": 2}),
        ("preambles", {"list_size": 4}),
    ],
)
def test_an_ignored_option_gives_a_warning_and_the_same_result(name, options):
    code, ignored = SMALL[name], next(iter(options))
    y = [ura.channel(code).transmit(code.random_messages(1), 25)]
    with pytest.warns(UserWarning, match=f"ignores {ignored}="):
        (found,) = code.decode_batch(y, **options)
    with pytest.warns(UserWarning, match=f"ignores {ignored}="):
        ura.frame_decoder(code, **options)
    rest = {key: value for key, value in options.items() if key != ignored}
    assert as_set(found) == as_set(code.decode_batch(y, **rest)[0]) != set()


@pytest.mark.parametrize("code", SMALL.values(), ids=SMALL)
def test_defaults_give_no_warning_and_strange_options_are_refused(code):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ura.frame_decoder(code, gain=None, max_doppler=1.0, false_alarm=1e-3, list_size=None)
    with pytest.raises(TypeError, match="no decoder has the option 'depth'"):
        ura.frame_decoder(code, depth=3)


def test_prm_stays_capped_when_only_an_early_pass_was():
    code = ura.preset("prm-tree")
    y = ura.channel(code, "rayleigh_per_slot").transmit(code.random_messages(200), 15)
    assert code.decode(y, effort="fast").capped


@pytest.mark.parametrize("code", SMALL.values(), ids=SMALL)
def test_codes_and_detections_can_be_pickled(code):
    found = code.decode(ura.channel(code).transmit(code.random_messages(2), 25))
    loaded = again(found)
    assert again(code) == code
    assert [(repr(each), each.fields) for each in loaded] == [(repr(e), e.fields) for e in found]
    assert (loaded.noise_power, len(loaded)) == (found.noise_power, 2)
    assert (loaded[0].root is None) == (not isinstance(code, ura.zc_preambles))


@pytest.mark.parametrize(
    "make",
    [
        lambda code: ura.channel(code, "rayleigh", True, 2, 50, 6, "epa", 2e6, 2, 9, 30),
        lambda code: ura.channel(code, paths=[(1e-6, 20, 1j), (0, 0, 0.5)]),
        lambda code: ura.air_channel(
            code, "normalised", "etu", 3.3, 50, 7, 5, -30, 4, 2, 2e6, 2, 9, tones=[(1e5, 3)]
        ),
        lambda code: ura.air_channel(
            code, carrier_offset=1e4, rx_linewidth=3, gain_step_db=2, gain_step_interval=1e-3
        ),
        lambda code: ura.air_channel(code, rx_image_db=-20, dc_db=1, full_scale_db=9, adc_bits=8),
    ],
)
@pytest.mark.parametrize("code", [SMALL["chirrup"], ura.slotted_aloha(8, 9)], ids=repr)
def test_channels_can_be_pickled(make, code):
    channel, bits = make(code), code.random_messages(3)
    for other in (again(channel), copy.deepcopy(channel)):
        assert np.array_equal(other.transmit(bits, 9, 4), channel.transmit(bits, 9, 4))


def test_modems_cells_and_prach_sightings_can_be_pickled():
    modem, grid = ura.zak_modem(5, 7, 0.3, 0.5, 3), np.eye(5, 7)
    assert np.array_equal(again(modem).modulate(grid), modem.modulate(grid))
    cell = again(ura.prach_cell(22, 13))
    y = np.pad(ura.prach_preamble(*ura.prach_cell(22, 13).sequence(7), 1.92e6), (0, 2000))
    (found,) = ura.detect_prach(y + 0.1 * noise(len(y)), 1.92e6, 0, cell, 0)
    names = ["root", "start", "snr_db", "index", "timing_advance", "frequency", "carrier_offset"]
    assert [getattr(again(found), n) for n in names] == [getattr(found, n) for n in names]
    assert found.index == 7


@pytest.mark.parametrize("kind", [ura.channel, ura.air_channel])
def test_a_channel_takes_a_presets_name(kind):
    bits = ura.preset("default").random_messages(2)
    named, given = (kind(each).transmit(bits, 9) for each in ("default", ura.preset("default")))
    assert np.array_equal(named, given)


@pytest.mark.parametrize("kind", [ura.channel, ura.air_channel])
def test_a_loop_that_leaves_the_frame_out_is_warned_once(kind):
    channel = kind(SMALL["chirrup"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        first = [channel.transmit([], 0), channel.transmit([], 0, 0), channel.transmit([], 0, 0)]
        assert not caught
        assert all(np.array_equal(channel.transmit([], 0), first[0]) for _ in range(3))
    assert ["same noise" in str(each.message) for each in caught] == [True]


@pytest.mark.parametrize("antennas", [5, 64])
@pytest.mark.parametrize("max_delay", [0, 2])
@pytest.mark.parametrize("code", SMALL.values(), ids=SMALL)
def test_every_decoder_gains_from_many_antennas(code, max_delay, antennas):
    level = 13 - 6 * np.log10(antennas)
    channel = {"fading": "rayleigh", "max_delay": max_delay}
    alone, _ = score(code, 2, level - 3, 4, channel, max_delay=max_delay)
    missed, false = score(code, 2, level, 4, channel | {"antennas": antennas}, max_delay=max_delay)
    assert missed <= 0.13 < alone
    assert false <= 0.25


@pytest.mark.parametrize("mixing", [np.eye(64), np.ones((64, 1)), np.diag([30] + [1] * 63)])
def test_noise_at_64_antennas_gives_nothing_even_if_it_is_alike_or_unequal(mixing):
    code = SMALL["chirrup"]
    frames = [mixing @ noise((mixing.shape[1], code.frame_length), seed) for seed in range(4)]
    assert sum(map(len, code.decode_batch(frames))) <= 1


def test_64_antennas_through_a_recording_and_no_more(tmp_path):
    code, graph, path = SMALL["chirrup"], gr.top_block(), tmp_path / "r.sigmf-meta"
    y = ura.air_channel(code, antennas=64, beacon_db=10).transmit(code.random_messages(5), -3)
    sink = ura.recording_sink(path, code=code, channels=64)
    for port, samples in enumerate(y):
        graph.connect(blocks.vector_source_c(samples), (sink, port))
    finish(graph)
    assert "5 messages in 1 frames" in gr_ura("receive", path).stderr
    assert len(pdus_from(ura.receiver(code, antennas=4), y[:4])) < 5
    with pytest.raises(ValueError, match="from 1 to 64, not 65"):
        code.decode(np.ones((65, code.frame_length)))


def test_prach_takes_many_antennas():
    y = ura.prach_preamble(140, sample_rate=1.92e6) + 12 * noise((32, 1734))
    cell = ura.prach_cell(0, 119)
    assert [each.root for each in ura.detect_prach(y, 1.92e6, 0, cell, 0)] == [140]
    assert ura.detect_prach(y[0], 1.92e6, 0, cell, 0) == []


def test_the_rooms_that_all_schemes_share_name_none():
    rooms = [f"{top}/{room}" for top in ("lib", "include/gnuradio/ura") for room in ROOMS]
    for room in [
        *rooms,
        "python/ura/sweeps",
        "lib/bindings",
        *(f"lib/{room}/bindings" for room in ROOMS),
    ]:
        for path in (ROOT / room).glob("*.*"):
            assert not re.search(SCHEME_WORDS, path.read_text(), re.IGNORECASE), path


@pytest.mark.parametrize("old", PATHS)
def test_released_modules_keep_their_paths(old):
    module = importlib.import_module(f"gnuradio.ura.{old}")
    assert module.__name__ == f"gnuradio.ura.{PATHS[old]}"
