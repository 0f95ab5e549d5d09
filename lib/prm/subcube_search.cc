// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prm_searches.h"
#include <gnuradio/ura/chirp/fold_search.h>

#include <algorithm>
#include <map>

namespace gr::ura {

namespace {

using support = prm_codebook::support;

class subcube_search : public word_search
{
public:
    subcube_search(const prm_codebook& book, int antennas)
        : d_book(book),
          d_length(book.slot_length()),
          d_antennas(antennas),
          d_powers(d_length),
          d_points(2 * d_length * antennas)
    {
        for (const int rank : book.ranks()) {
            d_searches.try_emplace(rank, rank, false, antennas);
        }
    }

    void restart(effort level) override { d_level = size_t(level); }
    void synthesize(word_id id, float* word) override { d_book.synthesize(id, word); }

    word_id best(const float* z) override
    {
        // By effort: the subcubes of each rank that may be searched, and how widely.
        constexpr std::array<int, 3> most{ 4, 24, 128 };
        constexpr std::array<search_width, 3> widths{ { { 1, 2, 1 }, { 4, 6, 2 }, { 16, 24, 4 } } };
        rank_subcubes(z);
        std::array<int, max_index_bits + 1> searched{};
        float highest = -1;
        word_id found = 0;
        for (const auto& [energy, where, coset] : d_subcubes) {
            if (energy <= highest) {
                break;
            }
            if (searched[where->rank]++ >= most.at(d_level)) {
                continue;
            }
            const int outside = d_book.m() - where->rank;
            const size_t points = size_t(1) << where->rank;
            for (size_t i = 0; i < 2 * d_antennas * points; i++) {
                d_points[i] =
                    z[i / points * d_length + where->samples[i % points << outside | coset]];
            }
            if (const chirp_guess guess =
                    d_searches.at(where->rank).best(d_points.data(), widths.at(d_level));
                guess.energy > highest) {
                highest = guess.energy;
                found = d_book.id_of(*where, guess.chirp, coset);
            }
        }
        return found;
    }

private:
    struct subcube {
        float energy;
        const support* where;
        unsigned coset;
    };

    void rank_subcubes(const float* z)
    {
        std::ranges::fill(d_powers, 0);
        for (size_t i = 0; i < 2 * d_length * d_antennas; i++) {
            d_powers[i & (d_length - 1)] += z[i] * z[i];
        }
        d_subcubes.clear();
        for (const support& where : d_book.supports()) {
            const size_t first = d_subcubes.size();
            const unsigned cosets = d_length >> where.rank;
            for (unsigned coset = 0; coset < cosets; coset++) {
                d_subcubes.push_back({ 0, &where, coset });
            }
            for (size_t n = 0; n < d_length; n++) {
                d_subcubes[first + (n & (cosets - 1))].energy += d_powers[where.samples[n]];
            }
        }
        std::ranges::sort(d_subcubes, std::greater(), &subcube::energy);
    }

    const prm_codebook& d_book;
    size_t d_length;
    size_t d_antennas;
    size_t d_level = 1;
    std::map<int, fold_search> d_searches;
    std::vector<subcube> d_subcubes;
    std::vector<float> d_powers;
    simd::aligned_floats d_points;
};

} // namespace

std::unique_ptr<word_search> make_subcube_search(const prm_codebook& book, int antennas)
{
    return std::make_unique<subcube_search>(book, antennas);
}

} // namespace gr::ura
