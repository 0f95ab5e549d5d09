// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirp/chirp_searches.h"
#include "chirp/beam_search.h"
#include <gnuradio/ura/chirp/fold_search.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

#include <algorithm>

namespace gr::ura {

family_search::family_search(const chirp_family& family, int antennas)
    : d_family(family),
      d_length(family.dimension()),
      d_antennas(antennas),
      d_word(2 * d_length),
      d_flat(2 * d_length * antennas),
      d_powers(d_length)
{
}

float* family_search::dechirp(const float* z, const general_chirp& chirp, size_t antennas)
{
    d_family.synthesize(chirp, d_word.data());
    for (size_t at = 0; at < 2 * d_length * std::min(antennas, d_antennas); at += 2 * d_length) {
        simd::multiply_conjugate(d_word.data(), z + at, &d_flat[at], d_length);
    }
    return d_flat.data();
}

float family_search::complete(const float* z, general_chirp& chirp, size_t choices)
{
    std::fill_n(&chirp.symbols[d_family.linear(0)], d_family.digit_count(), 0);
    float* flat = dechirp(z, chirp);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        simd::generalized_hadamard(flat + 2 * d_length * antenna, d_family.radices(), 1);
        simd::powers_of(flat + 2 * d_length * antenna, d_length, antenna > 0, d_powers.data());
    }
    const auto peak =
        std::max_element(d_powers.begin(), d_powers.begin() + long(std::min(choices, d_length)));
    long k = peak - d_powers.begin();
    for (int digit = d_family.digit_count() - 1; digit >= 0; k /= d_family.radices()[digit--]) {
        chirp.symbols[d_family.linear(digit)] = uint8_t(k % d_family.radices()[digit]);
    }
    return *peak / float(d_length);
}

namespace {

class binary_search : public family_search
{
public:
    binary_search(const chirp_family& family, int antennas)
        : family_search(family, antennas),
          d_search(family.digit_count(), false, antennas),
          d_beam(family, antennas, second_opinion_width, beam_search::style::ours)
    {
    }

    void restart(effort level) override
    {
        d_width = std::array<search_width, 3>{ { { 2, 2, 1 }, { 8, 8, 4 }, { 32, 48, 8 } } }.at(
            size_t(level));
        d_asks_beam = level == effort::high;
        d_beam.restart(level);
    }

    word_id best(const float* z) override
    {
        general_chirp found;
        chirp_guess strongest{ {}, {}, -1 };
        for (int cover = 0; cover < d_family.used_covers(); cover++) {
            if (const chirp_guess guess = d_search.best(dechirp(z, { cover }), d_width);
                guess.energy > strongest.energy) {
                strongest = guess;
                found.cover = cover;
            }
        }
        if (d_asks_beam) {
            if (general_chirp other = d_family.chirp_of(d_beam.best(z));
                complete(z, other) > strongest.energy) {
                return d_family.id_of(other);
            }
        }
        const int top = d_family.digit_count() - 1;
        for (int i = 0; i <= top; i++) {
            found.symbols[d_family.linear(i)] = strongest.chirp.turns[top - i] >> 1;
            for (int j = i; j <= top; j++) {
                found.symbols[d_family.entry(i, j)] =
                    uint8_t(strongest.chirp.entry(top - i, top - j));
            }
        }
        return d_family.id_of(found);
    }

private:
    // The two searches fail on different vectors, so even a narrow beam mends most misses.
    static constexpr int second_opinion_width = 16;

    fold_search d_search;
    beam_search d_beam;
    search_width d_width{};
    bool d_asks_beam = false;
};

class exhaustive_search : public family_search
{
public:
    exhaustive_search(const chirp_family& family, int antennas, word_id words)
        : family_search(family, antennas),
          d_words(uint64_t(words))
    {
        // The last few symbols of P form a batch, and SIMD runs across it. Chirps multiply as their
        // P add, up to a change of k.
        constexpr size_t wanted = 16;
        const auto per_cover = uint64_t(family.size() / family.covers().size() / d_length);
        for (int symbol = family.linear(0); d_batch < std::min<uint64_t>(wanted, per_cover);) {
            d_batch *= family.symbol_radix(--symbol);
        }
        const size_t n = d_length * d_batch;
        d_table.resize(2 * n);
        d_spread.resize(2 * n);
        d_powers.resize(n);
        simd::aligned_floats first_cover(2 * d_length);
        family.synthesize({}, first_cover.data());
        for (size_t lane = 0; lane < d_batch; lane++) {
            const float* turned =
                dechirp(first_cover.data(), family.chirp_of(word_id(lane) * d_length), 1);
            for (size_t i = 0; i < d_length; i++) {
                d_table[i * d_batch + lane] = turned[i];
                d_table[n + i * d_batch + lane] = turned[d_length + i];
            }
        }
    }

    word_id best(const float* z) override
    {
        const uint64_t whole = d_words / d_length / d_batch * d_batch;
        uint64_t winner = 0;
        float highest = -1;
        for (uint64_t first = 0; first < whole; first += d_batch) {
            if (const float peak = transform_batch(z, first); peak > highest) {
                highest = peak;
                winner = first + (std::ranges::find(d_powers, peak) - d_powers.begin()) % d_batch;
            }
        }
        general_chirp found = d_family.chirp_of(word_id(winner) * d_length);
        highest = whole > 0 ? complete(z, found) : -1;
        for (uint64_t first = whole * d_length; first < d_words; first += d_length) {
            general_chirp chirp = d_family.chirp_of(first);
            if (const float energy = complete(z, chirp, d_words - first); energy > highest) {
                highest = energy;
                found = chirp;
            }
        }
        return d_family.id_of(found);
    }

private:
    float transform_batch(const float* z, uint64_t first)
    {
        const size_t n = d_length * d_batch;
        const float* flat = dechirp(z, d_family.chirp_of(word_id(first) * d_length));
        float peak = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            for (size_t i = 0; i < 2 * d_length; i++) {
                std::fill_n(&d_spread[i * d_batch], d_batch, flat[2 * d_length * antenna + i]);
            }
            simd::multiply(d_table.data(), d_spread.data(), d_spread.data(), n);
            simd::generalized_hadamard(d_spread.data(), d_family.radices(), d_batch);
            peak = simd::powers_of(d_spread.data(), n, antenna > 0, d_powers.data());
        }
        return peak;
    }

    uint64_t d_words;
    size_t d_batch = 1;
    //! Split vectors of [sample][lane]. The table holds the conjugates of the batch's P.
    simd::aligned_floats d_table;
    simd::aligned_floats d_spread;
    simd::aligned_floats d_powers;
};

} // namespace

std::unique_ptr<word_search> make_binary_search(const chirp_family& family, int antennas)
{
    return std::make_unique<binary_search>(family, antennas);
}

std::unique_ptr<word_search>
make_exhaustive_search(const chirp_family& family, int antennas, word_id words)
{
    return std::make_unique<exhaustive_search>(family, antennas, words);
}

} // namespace gr::ura
