// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/block_screen.h"

#include <algorithm>

namespace gr::ura {

bool block_screen::suits(const prm_codebook& book, int antennas)
{
    return antennas == 1 && book.ranks().front() >= 2 && book.m() >= 3;
}

block_screen::selection block_screen::select(const block_table& table,
                                             std::span<const uint32_t> entries)
{
    // The supports lie in one array, in the order of their ranks.
    std::vector<uint32_t> sorted(entries.begin(), entries.end());
    std::ranges::stable_sort(sorted, {}, [&](uint32_t entry) { return table.at(entry).support; });
    selection made;
    for (const uint32_t entry : sorted) {
        const auto [block, support] = table.at(entry);
        const auto turns = table.turns(entry);
        const size_t group_size = turns.size() * simd::scan_lanes;
        if (made.groups.empty() || made.groups.back().support != support ||
            made.groups.back().blocks.size() == simd::scan_lanes) {
            made.groups.push_back({ support, {} });
            made.turns.resize(made.turns.size() + group_size);
        }
        std::vector<uint64_t>& blocks = made.groups.back().blocks;
        uint16_t* lane = &made.turns[made.turns.size() - group_size + blocks.size()];
        for (size_t i = 0; i < turns.size(); i++) {
            lane[i * simd::scan_lanes] = turns[i];
        }
        blocks.push_back(block);
    }
    return made;
}

block_screen::block_screen(size_t length)
    : d_length(length),
      d_fixed(2 * length),
      d_turned(length),
      d_scratch(2 * length * simd::scan_lanes)
{
}

float block_screen::load(const float* z, int rank)
{
    const size_t points = size_t(1) << rank;
    const float step =
        simd::to_fixed_point(z, 2 * d_length, simd::block_scan_energy(points), d_fixed.data());
    for (size_t n = 0; n < d_length; n++) {
        const int16_t re = d_fixed[n];
        const int16_t im = d_fixed[d_length + n];
        d_turned[n] = { { re, im, int16_t(-re), int16_t(-im), re } };
    }
    // A word of unit mean power has the power length / points on its support.
    return 32768 * step * step * float(d_length) / float(points);
}

void block_screen::run(const selection& blocks,
                       const float* z,
                       size_t count,
                       std::vector<scored_word>& best)
{
    best.clear();
    float weakest = -1;
    int rank = 0;
    float unit = 0;
    const uint16_t* turns = blocks.turns.data();
    for (const auto& [support, members] : blocks.groups) {
        if (support->rank != rank) {
            rank = support->rank;
            unit = load(z, rank);
        }
        const simd::scan_peaks peaks = simd::scan_blocks(d_turned.data(), support->samples, turns,
                                                         size_t(1) << rank, d_scratch.data());
        turns += d_length / 8 * simd::scan_lanes;
        for (size_t lane = 0; lane < members.size(); lane++) {
            const float energy = float(peaks.levels[lane]) * unit;
            if (energy <= weakest) {
                continue;
            }
            if (best.size() < count) {
                best.emplace_back();
            }
            size_t place = best.size() - 1;
            for (; place > 0 && best[place - 1].energy < energy; place--) {
                best[place] = best[place - 1];
            }
            best[place] = { energy, word_id(members[lane]) * d_length + peaks.rows[lane] };
            weakest = best.size() == count ? best.back().energy : -1;
        }
    }
}

} // namespace gr::ura
