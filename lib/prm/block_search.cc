// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/block_search.h"
#include <gnuradio/ura/simd/generalized_hadamard.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {
// With 100 users at 13 dB, lists of 8 to 15 words missed the same, and took the same time within
// 5%.
constexpr size_t shortlist_size = 12;
static_assert(shortlist_size < simd::scan_lanes, "the screen's bound needs a lane for each word");
} // namespace

block_search::block_search(const block_table& table, int antennas)
    : d_table(table),
      d_length(table.book().slot_length()),
      d_antennas(antennas),
      d_screen(d_length),
      d_words(2 * d_length * shortlist_size),
      d_arranged(2 * d_length * antennas),
      d_flat(2 * d_length),
      d_powers(d_length)
{
}

void block_search::choose(std::span<const uint32_t> entries,
                          std::span<const uint8_t> allowed,
                          const block_screen::selection* screened)
{
    d_screened = screened;
    d_chosen = entries;
    d_allowed = allowed;
}

const float* block_search::arranged(const float* z, const prm_codebook::support& where)
{
    if (size_t(1) << where.rank == d_length) {
        return z;
    }
    if (std::exchange(d_arranged_for, &where) != &where) {
        for (size_t part = 0; part < d_arranged.size(); part += d_length) {
            for (size_t n = 0; n < d_length; n++) {
                d_arranged[part + n] = z[part + where.samples[n]];
            }
        }
    }
    return d_arranged.data();
}

void block_search::shortlist_exactly(const float* z)
{
    d_shortlist.clear();
    d_arranged_for = nullptr;
    d_cutoff = -1;
    const auto shorten = [&] {
        if (d_shortlist.size() > shortlist_size) {
            std::ranges::nth_element(d_shortlist, d_shortlist.begin() + shortlist_size,
                                     std::greater(), &scored_word::energy);
            d_cutoff = d_shortlist[shortlist_size].energy;
            d_shortlist.resize(shortlist_size);
        }
    };
    for (size_t i = 0; i < d_chosen.size(); i++) {
        const prm_codebook::support* where = d_table.at(d_chosen[i]).support;
        const float* y = arranged(z, *where);
        const size_t points = size_t(1) << where->rank;
        float peak = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            simd::multiply_conjugate(d_table.chirp(d_chosen[i]), y + 2 * d_length * antenna,
                                     d_flat.data(), d_length);
            simd::walsh_hadamard(d_flat.data(), points, d_length / points);
            simd::walsh_hadamard(&d_flat[d_length], points, d_length / points);
            peak = simd::powers_of(d_flat.data(), d_length, antenna > 0, d_powers.data());
        }
        // Of a block's words, those near its best are worth a look.
        const float least = std::max(d_cutoff, d_allowed.empty() ? 0.7F * peak : -1);
        for (size_t b = 0; peak > d_cutoff && b < d_length; b++) {
            if (d_powers[b] >= least && (d_allowed.empty() || d_allowed[i * d_length + b] != 0)) {
                d_shortlist.push_back({ d_powers[b], d_chosen[i], uint32_t(b) });
            }
        }
        if (d_shortlist.size() > 2 * shortlist_size) {
            shorten();
        }
    }
    shorten();
}

void block_search::shortlist_by_screen(const float* z)
{
    d_screen.run(*d_screened, z, shortlist_size + 1, d_shortlist);
    d_cutoff = -1;
    if (d_shortlist.size() > shortlist_size) {
        d_cutoff = d_shortlist.back().energy;
        d_shortlist.pop_back();
    }
}

word_id block_search::best(const float* z)
{
    for (size_t i = 0; i < d_shortlist.size(); i++) {
        d_shortlist[i].energy = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            d_shortlist[i].energy += std::norm(
                simd::correlate(&d_words[2 * d_length * i], z + 2 * d_length * antenna, d_length));
        }
    }
    const auto strongest = [&] { return std::ranges::max(d_shortlist, {}, &scored_word::energy); };
    // A short list that left nothing off still omits each block's weaker words.
    if (d_shortlist.empty() || d_cutoff < 0 || strongest().energy <= d_cutoff) {
        d_screened != nullptr ? shortlist_by_screen(z) : shortlist_exactly(z);
        for (size_t i = 0; i < d_shortlist.size(); i++) {
            d_table.synthesize(d_shortlist[i].entry, d_shortlist[i].row,
                               &d_words[2 * d_length * i]);
        }
    }
    return d_shortlist.empty() ? 0 : id_of(strongest());
}

word_id block_search::id_of(const scored_word& word) const
{
    return word_id(d_table.at(word.entry).block) * d_length + word.row;
}

void block_search::synthesize(word_id id, float* word)
{
    for (size_t i = 0; i < d_shortlist.size(); i++) {
        if (id_of(d_shortlist[i]) == id) {
            std::copy_n(&d_words[2 * d_length * i], 2 * d_length, word);
            return;
        }
    }
    if (const auto entry = d_table.index_of(uint64_t(id >> d_table.book().m()))) {
        d_table.synthesize(*entry, size_t(id) & (d_length - 1), word);
    } else {
        d_table.book().synthesize(id, word);
    }
}

} // namespace gr::ura
