// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prm_searches.h"
#include <gnuradio/ura/simd/split.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>

namespace gr::ura {

namespace {

using support = prm_codebook::support;

class projective_search : public word_search
{
public:
    projective_search(const prm_codebook& book, int candidates)
        : d_book(book),
          d_length(book.slot_length()),
          d_candidates(candidates),
          d_work(2 * d_length),
          d_y(d_length),
          d_word(2 * d_length)
    {
    }

    void synthesize(word_id id, float* word) override { d_book.synthesize(id, word); }

    word_id best(const float* z) override
    {
        score_subsets(z);
        word_id found = 0;
        float highest = -1;
        std::array<int, max_index_bits + 1> tried{};
        for (const auto& [score, where] : d_scores) {
            if (tried[where->rank]++ < d_candidates) {
                const word_id id = decode_on(z, *where);
                synthesize(id, d_word.data());
                if (const float energy = std::norm(simd::correlate(d_word.data(), z, d_length));
                    energy > highest) {
                    highest = energy;
                    found = id;
                }
            }
        }
        return found;
    }

private:
    //! Equation 27: the spectrum of |y|^2, summed over the span of each subset's complement.
    void score_subsets(const float* z)
    {
        for (size_t n = 0; n < d_length; n++) {
            d_work[n] = std::norm(sample(z[n], z[d_length + n]));
        }
        simd::walsh_hadamard(d_work.data(), d_length);
        d_scores.clear();
        for (const support& where : d_book.supports()) {
            float sum = 0;
            for (size_t coset = 0; coset < d_length >> where.rank; coset++) {
                sum += std::abs(d_work[where.samples[coset]]);
            }
            d_scores.emplace_back(sum, &where);
        }
        std::ranges::stable_sort(d_scores, std::greater(),
                                 [](const auto& each) { return each.first; });
    }

    //! Lines 6 to 17: row by row, with a projection after each. d_y is [point][coset].
    word_id decode_on(const float* z, const support& where)
    {
        const int outside = d_book.m() - where.rank;
        const size_t cosets = size_t(1) << outside;
        for (size_t n = 0; n < d_length; n++) {
            d_y[n] = { z[where.samples[n]], z[d_length + where.samples[n]] };
        }
        binary_chirp chirp;
        for (int bit = where.rank - 1; bit >= 0; bit--) {
            const size_t shift = cosets << bit;
            const unsigned row = strongest_row(shift, cosets, chirp.rows[bit], bit);
            // Equation 32 is the value at no shift of the coset. Its phase tells the diagonal and
            // B.
            const sample value(d_work[row * cosets], d_work[d_length + row * cosets]);
            const bool diagonal = (row >> bit & 1) != 0;
            chirp.turns[bit] =
                uint8_t(diagonal) + 2 * uint8_t((diagonal ? value.imag() : value.real()) < 0);
            for (int other = 0; other < bit; other++) {
                if ((row >> other & 1) != 0) {
                    chirp.flip_entry(bit, other);
                }
            }
            for (size_t n = 0; n < d_length; n++) {
                if ((n & shift) == 0) {
                    const sample step = quarter_turns.at(
                        (chirp.turns[bit] + 2 * __builtin_parity(row & n >> outside)) % 4);
                    d_y[n] = (d_y[n] + std::conj(step) * d_y[n | shift]) / 2.0F;
                    d_y[n | shift] = step * d_y[n];
                }
            }
        }
        const auto first_points = std::span(d_y).first(cosets);
        return d_book.id_of(where, chirp,
                            std::ranges::max_element(first_points, {}, [](sample each) {
                                return std::norm(each);
                            }) - first_points.begin());
    }

    //! Equation 30, over the rows that agree with `decided` above `bit`.
    unsigned strongest_row(size_t shift, size_t cosets, unsigned decided, int bit)
    {
        for (size_t n = 0; n < d_length; n++) {
            const sample product = std::conj(d_y[n]) * d_y[n ^ shift];
            d_work[n] = product.real();
            d_work[d_length + n] = product.imag();
        }
        simd::walsh_hadamard(d_work.data(), d_length);
        simd::walsh_hadamard(&d_work[d_length], d_length);
        unsigned best = decided;
        float highest = -1;
        for (unsigned row = decided; row < decided + (2U << bit); row++) {
            float sum = 0;
            for (size_t n = row * cosets; n < (row + 1) * cosets; n++) {
                sum += std::abs(d_work[n]) + std::abs(d_work[d_length + n]);
            }
            if (sum > highest) {
                highest = sum;
                best = row;
            }
        }
        return best;
    }

    const prm_codebook& d_book;
    size_t d_length;
    int d_candidates;
    simd::aligned_floats d_work;
    std::vector<sample> d_y;
    simd::aligned_floats d_word;
    std::vector<std::pair<float, const support*>> d_scores;
};

} // namespace

std::unique_ptr<word_search> make_projective_search(const prm_codebook& book, int candidates)
{
    return std::make_unique<projective_search>(book, candidates);
}

} // namespace gr::ura
