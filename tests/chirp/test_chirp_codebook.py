# SPDX-License-Identifier: GPL-3.0-or-later
"""Chirps in any dimension: the words, the searches, the peeler and the quantiser."""

import itertools
import math

import numpy as np
import pytest
from air_helpers import through
from gnuradio import blocks, gr, ura
from helpers import Collector, as_set, digest, finish, noise, score
from hypothesis import given, settings, strategies as st

PRIMES = (2, 3, 5, 7, 11, 13)
DIMENSIONS = [d for d in range(4, 4097) if math.prod(PRIMES) ** 12 % d == 0]


def radices_of(dimension):
    return [p for p in PRIMES for power in range(1, 13) if dimension % p**power == 0]


def all_messages(book):
    return np.arange(2**book.message_bits)[:, None] >> np.arange(book.message_bits)[::-1] & 1


def formula(book, number):
    """Equation 13 of the paper, or 2 and 8 in a power of two."""
    p = np.array(radices_of(book.frame_length))
    m, q = len(p), math.lcm(*p)
    upper = [(i, j) for i in range(m) for j in range(i, m) if p[i] == p[j]]
    shape = [len(book.cover_matrices), *(p[i] for i, _ in upper), *p]
    cover, *digits = np.unravel_index(number, shape)
    matrix = np.array(book.cover_matrices[cover]) * (0.25 if q == 2 else 1.0)
    for (i, j), entry in zip(upper, digits, strict=False):
        matrix[i, j] += entry * q / (4 if p[i] == 2 else p[i])
        matrix[j, i] = matrix[i, j]
    index = np.indices(p).reshape(m, -1).T
    return np.exp(
        2j * np.pi / q * (np.sum(index @ matrix * index, axis=1) + index @ (q / p * digits[-m:]))
    )


@pytest.mark.parametrize(
    ("dimension", "covers"),
    [(4, 2), (8, 4), (64, 1), (12, 9), (72, 9), (144, 9), (25, 1), (30, 40), (91, 3)],
)
def test_words_follow_the_formula(dimension, covers):
    book = ura.chirp_codebook(dimension, covers)
    for bits in book.random_messages(20):
        assert np.allclose(
            book.encode(bits), formula(book, int("".join(map(str, bits)), 2)), atol=1e-5
        )


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ((8, 4), "da69c84189354c36"),
        ((144, 9), "0e1c1838deb65791"),
        ((210, 200), "a34b4c8509a5347f"),
        ((4096, 256), "0949ed92f3dd994d"),
        ((128, 1, 1), "70649e3dee695d2f"),
    ],
)
def test_words_never_change(parameters, expected):
    book = ura.chirp_codebook(*parameters)
    assert digest(book.encode(book.random_messages(3))) == expected


def test_sizes_and_covers_are_the_papers():
    sizes = [
        ura.chirp_codebook(*each).size for each in [(8, 4), (12, 9), (72, 9), (144, 9), (4096, 1)]
    ]
    assert sizes == [2**11, 2**5 * 3**4, 2**9 * 3**7, 2**14 * 3**7, 2**90]
    assert ura.chirp_codebook(8, 4).cover_matrices[1:] == [
        [[0, 0, 1], [0, 0, 1], [1, 1, 0]],
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
        [[0, 1, 1], [1, 0, 0], [1, 0, 0]],
    ]
    pairs = {(cover[0][2], cover[1][2]) for cover in ura.chirp_codebook(12, 9).cover_matrices}
    assert pairs == set(itertools.product((0, 2, 4), repeat=2))
    assert ura.chirp_codebook(72, 9).coherence == pytest.approx(2**-0.5)
    assert ura.chirp_codebook(4096, 2).coherence is None


@pytest.mark.parametrize(
    "parameters",
    [(8, 1), (8, 4), (12, 9), (9, 1), (15, 5), (32, 1, 0), (16, 1, 0), (16, 1, 1), (32, 1, 1)],
)
def test_coherence_is_the_largest_correlation(parameters):
    book = ura.chirp_codebook(*parameters)
    words = book.encode(all_messages(book))
    rows = np.arange(0, len(words), max(1, len(words) // 200))
    correlations = abs(words[rows].conj() @ words.T) / book.frame_length
    correlations[np.arange(len(rows)), rows] = 0
    assert correlations.max() == pytest.approx(book.coherence, abs=1e-5)


@pytest.mark.parametrize("dimension", [4, 12, 35, 72, 143, 1024])
def test_the_transform_is_a_product_of_dfts(dimension):
    x, radices = noise((19, dimension)), radices_of(dimension)
    expected = np.fft.fftn(x.reshape(-1, *radices), axes=range(1, len(radices) + 1)).reshape(
        x.shape
    )
    assert np.allclose(ura.generalized_hadamard(x), expected, atol=1e-3)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(DIMENSIONS[:60]) | st.sampled_from(DIMENSIONS),
    st.integers(1, 3),
    st.integers(0, 999),
    st.integers(-20, 20),
)
def test_every_search_returns_a_clean_word_under_any_gain(dimension, covers, seed, exponent):
    radices = radices_of(dimension)
    book = ura.chirp_codebook(dimension, 1 if len(set(radices)) == 1 and dimension % 8 else covers)
    (bits,) = book.random_messages(1, seed)
    gain = 10.0**exponent * np.exp(1j * seed)
    for method in ["list", "chirpra"] + ["exhaustive"] * (book.size < 2**21):
        (found,) = book.decode(gain * book.encode(bits), method=method)
        assert np.array_equal(found.bits, bits), method
        assert abs(found.gain / gain - 1) < 1e-3


@pytest.mark.parametrize(
    ("parameters", "methods"),
    [
        ((8,), ["bfs", "bfs-ordered", "bfs-projected", "bfs-projected-ordered"]),
        ((256,), ["bfs", "bfs-ordered", "bfs-projected", "bfs-projected-ordered"]),
        ((12, 9), ["list", "chirpra", "exhaustive"]),
        ((32, 1, 0), ["list", "chirpra", "exhaustive"]),
        ((256, 1, 2), ["list", "chirpra"]),
    ],
)
def test_clean_words_quantize_to_themselves(parameters, methods):
    book = ura.chirp_codebook(*parameters)
    bits = all_messages(book) if book.message_bits <= 11 else book.random_messages(100)
    for method in methods:
        assert np.array_equal(book.quantize((0.3 - 2j) * book.encode(bits), method), bits), method


@pytest.mark.parametrize("parameters", [(12, 9), (9, 1), (16, 1, 1), (8, 3)])
def test_the_exhaustive_search_is_the_matrix_product(parameters):
    book = ura.chirp_codebook(*parameters)
    z, messages = noise((200, book.frame_length)), all_messages(book)
    assert np.array_equal(
        book.quantize(z, "exhaustive"),
        messages[abs(z @ book.encode(messages).conj().T).argmax(axis=1)],
    )


def agreement(book, z, *arguments, **options):
    return np.mean(
        np.all(book.quantize(z, *arguments, **options) == book.quantize(z, "exhaustive"), axis=1)
    )


@pytest.mark.parametrize(("parameters", "share"), [((16,), 0.99), ((32,), 0.99), ((12, 9), 0.98)])
def test_the_quantiser_agrees_with_exhaustive_search(parameters, share):
    assert agreement(ura.chirp_codebook(*parameters), noise((400, parameters[0]))) >= share


def test_projection_order_and_a_longer_list_each_help():
    book, z = ura.chirp_codebook(16), noise((1000, 16))
    plain, ordered, projected, both = (
        agreement(book, z, "bfs" + each)
        for each in ("", "-ordered", "-projected", "-projected-ordered")
    )
    assert (
        plain < min(ordered, projected) < both < agreement(book, z, "bfs-projected", list_size=16)
    )


@pytest.mark.parametrize(("dimension", "covers"), [(8, 4), (12, 9)])
def test_one_user_is_decoded_as_by_exhaustive_search(dimension, covers):
    book = ura.chirp_codebook(dimension, covers)
    ours, best = (
        score(
            book,
            1,
            book.ebn0_db(12),
            3000,
            {"fading": "rayleigh"},
            max_users=1,
            false_alarm=1,
            method=method,
        )[0]
        for method in ("list", "exhaustive")
    )
    # Under Rayleigh fading 0.2 dB is 5% of the errors.
    assert 0 < ours <= 1.05 * best


@pytest.mark.parametrize("dimension", [72, 144])
def test_three_users(dimension):
    book = ura.chirp_codebook(dimension, 9)
    missed, false = score(book, 3, book.ebn0_db(20), 300, {"fading": "rayleigh"})
    assert missed <= 0.03
    assert false <= 0.02


@pytest.mark.parametrize(("parameters", "antennas"), [((12, 9), 1), ((72, 9), 1), ((64,), 2)])
def test_the_peeler_stops_at_its_false_alarm_rate(parameters, antennas):
    book = ura.chirp_codebook(*parameters)
    assert (
        sum(
            map(
                bool,
                book.decode_batch(
                    noise((500, antennas, book.frame_length)), threads=2, false_alarm=0.05
                ),
            )
        )
        <= 30
    )


def test_many_equal_users_on_two_antennas():
    book = ura.chirp_codebook(360, 3)
    bits = book.random_messages(6)
    y = np.exp(2j * np.angle(noise((2, 6)))) @ book.encode(bits) + 0.1 * noise((2, 360))
    assert as_set(book.decode(y)) == as_set(bits)


def test_blocks_skip_and_count_bad_vectors():
    book = ura.chirp_codebook(72, 9)
    bits, hiss = book.random_messages(2), 0.01 * noise(72)
    slots = np.ravel(
        [book.encode(bits[0]) + hiss, np.zeros(72), np.full(72, np.nan), book.encode(bits[1])]
    )
    peeler = ura.slot_decoder(book)
    residual = through(slots, peeler)
    assert (len(residual), peeler.dropped()) == (len(slots), 2)
    assert np.allclose(residual[:72], hiss, atol=0.005)

    graph, detector, quantizer = (
        gr.top_block(),
        ura.slot_decoder(book, method="chirpra"),
        ura.grassmannian_quantizer(book),
    )
    source, sink = blocks.vector_source_c(slots), blocks.vector_sink_b()
    graph.connect(source, detector)
    graph.connect(source, quantizer, sink)
    pdus = Collector(graph, detector, "pdus")
    finish(graph)
    assert [fields["frame"] for fields, _ in pdus.messages()] == [0, 3]
    assert (sink.data(), quantizer.dropped()) == (bits.ravel().tolist(), 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ura.chirp_codebook(76), "has the factor 19"),
        (lambda: ura.chirp_codebook(8192), "from 4 to 4096"),
        (lambda: ura.chirp_codebook(12, 10), "covers must be from 1 to 9"),
        (lambda: ura.chirp_codebook(6, [[[0, 1], [2, 0]]]), "symmetric"),
        (lambda: ura.chirp_codebook(6, [[[1, 0], [0, 0]]]), "same prime"),
        (lambda: ura.chirp_codebook(6, [[[0, 1], [1, 0]], [[0, 4], [4, 0]]]), "the same words"),
        (lambda: ura.chirp_codebook(12, [[[0]]]), "3 x 3"),
        (lambda: ura.chirp_codebook(12, 1, 0), "power of two"),
        (lambda: ura.chirp_codebook(256).decode(np.ones(256), method="exhaustive"), r"up to 2\^26"),
        (lambda: ura.chirp_codebook(12).decode(np.zeros(12)), "zero"),
        (lambda: ura.chirp_codebook(12).quantize(np.full(12, np.inf)), "not finite"),
        (lambda: ura.chirp_codebook(12).quantize(np.ones(13)), "12 entries"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
