// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/block_screen.h"

#include <algorithm>

namespace gr::ura {

namespace {

//! The number of values that stand in this order to `limit`. The loop vectorises.
template <class Order>
size_t count_if_ordered(std::span<const float> values, Order order, float limit)
{
    int count = 0;
    for (const float each : values) {
        count += int(order(each, limit));
    }
    return count;
}

} // namespace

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
        const prm_codebook::support* support = table.at(entry).support;
        const auto turns = table.turns(entry);
        const size_t group_size = turns.size() * simd::scan_lanes;
        if (made.groups.empty() || made.groups.back().support != support ||
            made.groups.back().entries.size() == simd::scan_lanes) {
            made.groups.push_back({ support, {} });
            made.turns.resize(made.turns.size() + group_size);
        }
        std::vector<uint32_t>& members = made.groups.back().entries;
        uint16_t* lane = &made.turns[made.turns.size() - group_size + members.size()];
        for (size_t i = 0; i < turns.size(); i++) {
            lane[i * simd::scan_lanes] = turns[i];
        }
        members.push_back(entry);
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

float block_screen::scan(const selection& blocks, const float* z, size_t count)
{
    d_energies.resize(blocks.groups.size() * simd::scan_lanes);
    d_peaks.clear();
    std::array<float, simd::scan_lanes> highest;
    highest.fill(-1);
    int rank = 0;
    float unit = 0;
    const uint16_t* turns = blocks.turns.data();
    float* energies = d_energies.data();
    for (const auto& [support, members] : blocks.groups) {
        if (support->rank != rank) {
            rank = support->rank;
            unit = load(z, rank);
        }
        const simd::scan_peaks& peaks = d_peaks.emplace_back(simd::scan_blocks(
            d_turned.data(), support->samples, turns, size_t(1) << rank, d_scratch.data()));
        const auto filled = int(members.size());
        for (int lane = 0; lane < int(simd::scan_lanes); lane++) {
            energies[lane] = lane < filled ? float(peaks.levels[lane]) * unit : -1;
            highest[lane] = std::max(highest[lane], energies[lane]);
        }
        turns += d_length / 8 * simd::scan_lanes;
        energies += simd::scan_lanes;
    }
    float bound = 0;
    for (const float each : highest) {
        bound = simd::scan_lanes - count_if_ordered(highest, std::less(), each) >= count
                    ? std::max(bound, each)
                    : bound;
    }
    return bound;
}

void block_screen::run(const selection& blocks,
                       const float* z,
                       size_t count,
                       std::vector<scored_word>& best)
{
    // A sort would mispredict most of its branches. So each of the few blocks that pass the bound
    // finds its rank by counting the stronger ones.
    const float bound = scan(blocks, z, count);
    d_passed.resize(d_energies.size() + 1);
    size_t passed = 0;
    for (uint32_t index = 0; index < d_energies.size(); index++) {
        const float energy = d_energies[index];
        d_energies[passed] = energy;
        d_passed[passed] = index;
        passed += size_t(energy >= bound);
    }
    const auto energies = std::span(d_energies).first(passed);
    best.assign(passed, { -1, 0, 0 });
    for (size_t i = 0; i < passed; i++) {
        size_t place = count_if_ordered(energies, std::greater(), energies[i]);
        // Equal energies take the places that follow.
        for (; best[place].energy >= 0; place++) {
        }
        const size_t group = d_passed[i] / simd::scan_lanes;
        const size_t lane = d_passed[i] % simd::scan_lanes;
        best[place] = { energies[i], blocks.groups[group].entries[lane],
                        uint32_t(d_peaks[group].rows[lane]) };
    }
    best.resize(std::min(passed, count));
}

} // namespace gr::ura
