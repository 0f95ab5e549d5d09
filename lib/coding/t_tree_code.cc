// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/t_tree_code.h>
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <ranges>

namespace gr::ura {

t_tree_code::t_tree_code(int message_bits, int symbol_bits, int length, int t, int most_proposals)
    : d_message_bits(message_bits),
      d_symbol_bits(symbol_bits),
      d_t(t),
      d_most_proposals(most_proposals)
{
    require_range("symbol_bits", symbol_bits, 1, 12);
    require_range("the bits of a t-tree code", message_bits, 1, max_message_bits);
    require_range("t", t, 0, length / 2);
    // The last symbols are all checks: enough that some are left after t are missed, or a quarter.
    const int carriers = length - std::min(t + 2, length / 4);
    require(message_bits <= carriers * symbol_bits, "a t-tree code of ", length,
            " symbols with t = ", t, " has new bits in ", carriers, " of them, which hold ",
            carriers, " x ", symbol_bits, " = ", carriers * symbol_bits, " bits, not ",
            message_bits);
    const auto bits_before = [&](int position) {
        return (message_bits * std::min(position, carriers) + carriers - 1) / carriers;
    };
    for (int position = 0; position < length; position++) {
        random_source source(position);
        stage& at = d_stages.emplace_back(stage{
            bits_before(position), bits_before(position + 1) - bits_before(position), {}, {} });
        for (int row = 0; row < symbol_bits; row++) {
            packed& sums = at.rows.emplace_back();
            for (int bit = 0; bit < at.first + at.count; bit++) {
                // The first rows each hold one new bit, so that a symbol always tells them all.
                const bool set =
                    bit >= at.first && row < at.count ? bit - at.first == row : source.bit() != 0;
                sums[bit / 64] |= uint64_t(set) << bit % 64;
            }
        }
        for (unsigned value = 0; value < 1U << at.count; value++) {
            at.own.push_back(symbol_of(at, with_bits({}, at, value)));
        }
    }
}

uint16_t t_tree_code::symbol_of(const stage& at, const packed& bits)
{
    unsigned symbol = 0;
    for (const packed& row : at.rows) {
        uint64_t sum = 0;
        for (size_t i = 0; i < bits.size(); i++) {
            sum ^= row[i] & bits[i];
        }
        symbol = symbol << 1 | __builtin_parityll(sum);
    }
    return uint16_t(symbol);
}

t_tree_code::packed t_tree_code::with_bits(packed bits, const stage& at, unsigned value)
{
    for (int bit = at.first; value != 0; bit++, value >>= 1) {
        bits[bit / 64] |= uint64_t(value & 1) << bit % 64;
    }
    return bits;
}

std::vector<uint16_t> t_tree_code::encode(std::span<const uint8_t> bits) const
{
    packed all{};
    for (size_t bit = 0; bit < bits.size(); bit++) {
        all[bit / 64] |= uint64_t(bits[bit]) << bit % 64;
    }
    std::vector<uint16_t> symbols;
    std::ranges::transform(d_stages, std::back_inserter(symbols),
                           [&](const stage& at) { return symbol_of(at, all); });
    return symbols;
}

bool t_tree_code::extend(const beam& from,
                         const stage& at,
                         const std::vector<uint8_t>& listed,
                         size_t cap,
                         beam& to) const
{
    std::ranges::for_each(to, &std::vector<packed>::clear);
    size_t room = cap;
    const auto branch = [&](const std::vector<packed>& stems, bool found,
                            std::vector<packed>& into) {
        for (const packed& stem : stems) {
            const uint16_t earlier = symbol_of(at, stem);
            for (unsigned value = 0; value < at.own.size(); value++) {
                if ((listed[earlier ^ at.own[value]] != 0) == found) {
                    if (room-- == 0) {
                        return false;
                    }
                    into.push_back(with_bits(stem, at, value));
                }
            }
        }
        return true;
    };
    for (int missing = 0; missing <= d_t; missing++) {
        if (!branch(from[missing], true, to[missing]) ||
            (missing > 0 && !branch(from[missing - 1], false, to[missing]))) {
            return true;
        }
    }
    return false;
}

bool t_tree_code::recover(std::span<const listed_symbol> lists,
                          int depth,
                          const judge& accept) const
{
    std::vector<uint8_t> listed(1 << d_symbol_bits);
    std::vector<uint8_t> heard(d_stages.size());
    std::ranges::for_each(lists, [&](listed_symbol each) { heard[each.position] = 1; });
    if (std::ranges::count(heard, 0) > d_t) {
        return false;
    }
    bool capped = true;
    beam next(d_t + 1);
    for (int level = 0; level <= depth && capped; level++) {
        capped = false;
        beam paths(d_t + 1);
        paths[0].emplace_back();
        for (size_t position = 0; position < d_stages.size(); position++) {
            std::ranges::fill(listed, 0);
            std::ranges::for_each(lists, [&](listed_symbol each) {
                listed[each.symbol] |= uint8_t(each.position == position);
            });
            capped = extend(paths, d_stages[position], listed, max_paths.at(level), next) || capped;
            std::swap(paths, next);
        }
        int proposals = 0;
        for (const packed& path : paths | std::views::join) {
            bit_vector bits(d_message_bits);
            for (size_t bit = 0; bit < bits.size(); bit++) {
                bits[bit] = path[bit / 64] >> bit % 64 & 1;
            }
            if (accept(bits)) {
                return false;
            }
            if (++proposals == d_most_proposals) {
                break;
            }
        }
    }
    return capped;
}

} // namespace gr::ura
