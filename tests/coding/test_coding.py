# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts that researchers can use alone, each against something independent."""

import binascii
import functools
import itertools
import pickle
import warnings

import numpy as np
import pytest
from gnuradio import ura
from gnuradio.ura.schemes.revisions import digest
from helpers import as_set, noise
from scipy import linalg

RNG = np.random.default_rng


@pytest.mark.parametrize("length", [1, 2, 8, 16, 512])
@pytest.mark.parametrize("part", [np.real, np.asarray], ids=["real", "complex"])
def test_the_transform_is_sylvesters_matrix(length, part):
    x = part(noise((2, 3, length)))
    before = x.copy()
    y = ura.walsh_hadamard(x)
    assert y == pytest.approx(x @ linalg.hadamard(length), abs=1e-4)
    assert y.dtype == x.dtype
    assert np.array_equal(x, before)


def test_the_longest_transform():
    assert ura.walsh_hadamard(np.ones(2**22))[:2].tolist() == [2**22, 0]


def test_the_crc_of_16_bits_is_ccitts():
    check = ura.coding.crc(16)
    word = check.encode(np.unpackbits(np.frombuffer(b"123456789", "u1")))
    assert int.from_bytes(np.packbits(word[-16:])) == binascii.crc_hqx(b"123456789", 0xFFFF)
    assert check.passes(word)
    assert not check.passes(word ^ (np.arange(len(word)) == 5))


def test_a_polar_word_is_a_sum_of_rows_of_the_kronecker_power():
    code = ura.coding.polar_code(64, 20, 6)
    bits = RNG(0).integers(0, 2, 20)
    kernel = functools.reduce(np.kron, [[[1, 0], [1, 1]]] * 6)
    channels = code.encode(bits) @ kernel % 2  # The transform is its own inverse.
    assert channels.sum() == ura.coding.crc(6).encode(bits).sum()


def test_a_full_list_decodes_by_maximum_likelihood():
    code, rng = ura.coding.polar_code(32, 5, 0), RNG(1)
    messages = np.array(list(itertools.product((0, 1), repeat=5)))
    words = 1 - 2.0 * np.array([code.encode(each) for each in messages])
    for llrs in words + 2 * rng.normal(size=words.shape):
        assert np.array_equal(code.decode(llrs * 1e60, 32), messages[np.argmax(words @ llrs)])


def test_the_crc_passes_a_noisy_word_and_no_noise():
    code, rng = ura.coding.polar_code(length=512, message_bits=96, crc_bits=16), RNG(2)
    for bits in rng.integers(0, 2, (20, 96)):
        llrs = 1 - 2.0 * code.encode(bits) + rng.normal(size=512)
        assert np.array_equal(code.decode(llrs, list_size=32), bits)
        assert code.decode(rng.normal(size=512)) is None
    assert code.decode(np.zeros(512)) is None


def test_the_tree_code_joins_shuffled_patches():
    code, rng = ura.coding.tree_code(24, [0, 16, 20]), RNG(3)
    sent = rng.integers(0, 2, (12, code.message_bits), "u1")
    patches = np.array([code.encode(each) for each in sent])
    lists = [rng.permutation(patches[:, patch]) for patch in range(3)]
    assert as_set(code.decode(lists)) == as_set(sent)
    assert code.decode([lists[0], [], lists[2]]).shape == (0, code.message_bits)


@pytest.mark.parametrize(
    "code", [ura.coding.reed_solomon(28, 7, 32), ura.coding.t_tree_code(60, 8, 32, 2)]
)
def test_list_recovery_bears_several_users_and_erasures(code):
    sent = RNG(4).integers(0, 2, (6, code.message_bits), "u1")
    lists = [list(each) for each in np.transpose([code.encode(bits) for bits in sent])]
    lists[3] = lists[17] = []
    assert as_set(code.decode(lists, effort="high")) == as_set(sent)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ura.walsh_hadamard(np.ones(12)), "power of two"),
        (lambda: ura.walsh_hadamard(3), "power of two"),
        (lambda: ura.walsh_hadamard(["a"]), "numbers"),
        (lambda: ura.coding.crc(33), "32"),
        (lambda: ura.coding.crc(8).encode([0, 2]), "0 or 1"),
        (lambda: ura.coding.polar_code(500), "power of two"),
        (lambda: ura.coding.polar_code(64, 0), "message_bits"),
        (lambda: ura.coding.polar_code().encode([1, 0]), "96 bits"),
        (lambda: ura.coding.polar_code().decode(np.ones(100)), "512"),
        (lambda: ura.coding.polar_code().decode(np.full(512, np.nan)), "finite"),
        (lambda: ura.coding.polar_code().decode(np.ones(512), 8), "multiple of 16"),
        (lambda: ura.coding.tree_code(0, [0]), "patch_bits"),
        (lambda: ura.coding.tree_code(8, [0, 4]).decode([[]]), "2 patches"),
        (lambda: ura.coding.reed_solomon(28, 7, 32).decode([[128]] * 32), "symbol"),
        (lambda: ura.coding.t_tree_code(60, 8, 32, 2).decode([[1]]), "32 positions"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("effort", ["fast", "normal", "high"])
@pytest.mark.parametrize("sizes", [(32, 8, 12), (64, 8, 32)])
def test_reed_solomon_finds_every_user_or_warns(sizes, effort):
    code, verdicts = ura.coding.reed_solomon(*sizes), []
    for users in range(1, 7):
        sent = RNG(users).integers(0, 2, (users, code.message_bits), "u1")
        lists = [set(each) for each in np.transpose([code.encode(bits) for bits in sent])]
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            found = code.decode(lists, effort)
        verdicts.append(bool(said))
        assert said or as_set(found) >= as_set(sent)
    assert not any(verdicts[:2]) and verdicts[-1]


def test_parts_show_their_parameters_pickle_and_enter_a_decoders_digest():
    coding = ura.coding
    parts = [coding.crc(8), coding.polar_code(128, 32, 8), coding.polar_code(128, 32, 16)]
    parts += [coding.tree_code(8, [0, 4]), coding.reed_solomon(28, 7, 32)]
    parts += [coding.t_tree_code(60, 8, 32, 2), ura.prach_cell(22, 46)]
    assert repr(parts[1]) == "polar_code(length=128, message_bits=32, crc_bits=8)"
    assert pickle.loads(pickle.dumps(parts)) == parts
    assert len(set(parts)) == len({digest(each, module=__name__) for each in parts}) == len(parts)
