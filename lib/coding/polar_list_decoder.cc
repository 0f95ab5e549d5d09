// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/polar_list_decoder.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/path_lanes.h>

#include <algorithm>
#include <bit>
#include <numeric>

namespace gr::ura {

polar_list_decoder::polar_list_decoder(const polar_code& code, std::vector<uint32_t> checks)
    : d_data_before(code.length() + 1),
      d_checks(std::move(checks)),
      d_stages(std::bit_width(unsigned(code.length())))
{
    require(std::ssize(d_checks) == code.data_bits(), "each data bit needs its check");
    std::inclusive_scan(code.is_data().begin(), code.is_data().end(), d_data_before.begin() + 1,
                        std::plus(), 0);
}

void polar_list_decoder::load(std::span<const float> llrs, size_t paths)
{
    d_paths = paths;
    const auto reserve = [](auto& buffer, size_t size) {
        buffer.resize(std::max(buffer.size(), size));
    };
    for (size_t level = 0; level < d_stages.size(); level++) {
        reserve(d_stages[level].llrs, paths << level);
        reserve(d_stages[level].left_bits, paths << level >> 1);
        reserve(d_stages[level].parents, paths);
        reserve(d_stages[level].left_parents, paths);
    }
    reserve(d_moved, paths * llrs.size());
    // A fork writes one entry past the last that it keeps.
    reserve(d_choices, paths * d_checks.size() + 1);
    reserve(d_next_costs, 2 * paths);
    reserve(d_next_syndromes, paths);
    d_costs.assign(2 * paths, INT16_MAX);
    d_syndromes.assign(paths, 0);
    d_costs[0] = 0;
    d_alive = 1;
    d_forks = 0;

    // The magnitudes of all the LLRs add up to just under what 16 bits hold, so no sum overflows.
    const double total = std::transform_reduce(llrs.begin(), llrs.end(), 0.0, std::plus(),
                                               [](float each) { return std::abs(each); });
    const double scale = total > 0 ? double(INT16_MAX - llrs.size()) / total : 0;
    for (size_t row = 0; row < llrs.size(); row++) {
        std::fill_n(&d_stages.back().llrs[row * paths], paths,
                    int16_t(llrs[row] * scale + std::copysign(0.5, llrs[row])));
    }
}

std::optional<bit_vector>
polar_list_decoder::decode(std::span<const float> llrs, int list_size, uint32_t syndrome)
{
    require(llrs.size() + 1 == d_data_before.size(), "a word has ", d_data_before.size() - 1,
            " bits");
    require(list_size > 0 && list_size % simd::path_lanes == 0 &&
                size_t(list_size) <= simd::max_paths,
            "list_size must be a multiple of ", simd::path_lanes, " up to ", simd::max_paths,
            ", not ", list_size);
    load(llrs, list_size);
    descend(int(d_stages.size()) - 1, 0, nullptr);
    std::optional<size_t> best;
    for (size_t path = 0; path < d_alive; path++) {
        if (d_syndromes[path] == syndrome && (!best || d_costs[path] < d_costs[*best])) {
            best = path;
        }
    }
    return best ? std::optional(trace_back(*best)) : std::nullopt;
}

void polar_list_decoder::descend(int level, size_t first, int16_t* bits)
{
    const size_t rows = size_t(1) << level;
    const auto data_within = [&](size_t count) {
        return d_data_before[first + count] - d_data_before[first];
    };
    if (data_within(rows - 1) == 0) {
        return fork(level, bits);
    }
    stage& here = d_stages[level];
    stage& below = d_stages[level - 1];
    const size_t half = rows / 2 * d_paths;
    // A bit channel has a higher weight than the one half a node before it. So if a node has any
    // data bits, its right half has some.
    const bool left_has_data = data_within(rows / 2) > 0;
    simd::check_node(here.llrs.data(), half, below.llrs.data());
    if (!left_has_data) {
        simd::add_costs(below.llrs.data(), rows / 2, d_paths, d_costs.data(), nullptr);
        simd::variable_node(here.llrs.data(), nullptr, half, below.llrs.data());
    } else {
        descend(level - 1, first, here.left_bits.data());
        here.left_parents.swap(below.parents);
        // At the root, all paths have the same LLRs.
        const int16_t* llrs = here.llrs.data();
        if (&here != &d_stages.back()) {
            simd::follow_parents(llrs, here.left_parents.data(), rows, d_paths, d_moved.data());
            llrs = d_moved.data();
        }
        simd::variable_node(llrs, here.left_bits.data(), half, below.llrs.data());
    }
    descend(level - 1, first + rows / 2, bits == nullptr ? nullptr : bits + half);
    if (bits == nullptr) {
        return;
    }
    if (!left_has_data) {
        std::copy_n(bits + half, half, bits);
        here.parents.swap(below.parents);
        return;
    }
    simd::follow_parents(here.left_bits.data(), below.parents.data(), rows / 2, d_paths, bits);
    simd::add_bits(bits, bits + half, half, bits);
    simd::follow_parents(here.left_parents.data(), below.parents.data(), 1, d_paths,
                         here.parents.data());
}

void polar_list_decoder::fork(int level, int16_t* bits)
{
    const size_t rows = size_t(1) << level;
    stage& here = d_stages[level];
    const int16_t* costs = d_costs.data();
    simd::add_costs(here.llrs.data(), rows, d_paths, d_costs.data(), &d_costs[d_paths]);
    const size_t kept = std::min(2 * d_alive, d_paths);
    const int16_t limit = simd::level_of_count(costs, 2 * d_paths, kept);
    size_t ties = kept - std::count_if(costs, costs + 2 * d_paths,
                                       [=](int16_t each) { return each < limit; });

    // Survivors stay in their parents' order, which follow_parents() needs.
    uint16_t* choices = &d_choices[d_forks * d_paths];
    size_t count = 0;
    for (size_t choice = 0; choice < 2 * d_alive; choice++) {
        const int16_t cost = costs[choice / 2 + choice % 2 * d_paths];
        const bool takes_tie = cost == limit && ties > 0;
        choices[count] = uint16_t(choice);
        count += size_t(cost < limit) + size_t(takes_tie);
        ties -= size_t(takes_tie);
    }
    std::fill(choices + kept, choices + d_paths, choices[kept - 1]);

    const uint32_t check = d_checks[d_forks++];
    for (size_t path = 0; path < d_paths; path++) {
        const size_t parent = choices[path] / 2;
        const uint32_t bit = choices[path] % 2;
        here.parents[path] = int16_t(parent);
        d_next_costs[path] = path < kept ? costs[parent + bit * d_paths] : int16_t(INT16_MAX);
        d_next_syndromes[path] = d_syndromes[parent] ^ bit * check;
    }
    d_costs.swap(d_next_costs);
    d_syndromes.swap(d_next_syndromes);
    d_alive = kept;
    if (bits != nullptr) {
        std::transform(choices, choices + d_paths, bits, [](uint16_t each) { return -(each % 2); });
        for (size_t row = 1; row < rows; row++) {
            std::copy_n(bits, d_paths, bits + row * d_paths);
        }
    }
}

bit_vector polar_list_decoder::trace_back(size_t path) const
{
    bit_vector data(d_forks);
    for (size_t fork = d_forks; fork-- > 0;) {
        const uint16_t choice = d_choices[fork * d_paths + path];
        data[fork] = choice % 2;
        path = choice / 2;
    }
    return data;
}

} // namespace gr::ura
