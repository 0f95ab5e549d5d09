// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/tree_code.h>
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <map>

namespace gr::ura {

namespace {

constexpr int max_parity_bits = 64;

bit_matrix fixed_matrix(size_t patch, int rows, int columns)
{
    random_source source(patch);
    bit_matrix matrix(rows, bit_vector(columns));
    for (bit_vector& row : matrix) {
        std::ranges::generate(row, [&] { return source.bit(); });
    }
    return matrix;
}

std::vector<uint64_t> columns_of(const bit_matrix& matrix, size_t patch, int rows, int columns)
{
    const auto fits = [&](const bit_vector& row) {
        return row.size() == size_t(columns) &&
               std::ranges::all_of(row, [](uint8_t bit) { return bit <= 1; });
    };
    require(matrix.size() == size_t(rows) && std::ranges::all_of(matrix, fits),
            "the parity matrix of patch ", patch, " must be ", rows, " x ", columns, " bits");
    std::vector<uint64_t> packed(columns);
    for (const bit_vector& row : matrix) {
        for (int column = 0; column < columns; column++) {
            packed[column] = packed[column] << 1 | row[column];
        }
    }
    return packed;
}

} // namespace

tree_code::tree_code(int patch_bits, std::vector<int> parity_bits, std::vector<bit_matrix> matrices)
    : d_patch_bits(patch_bits),
      d_parity_bits(std::move(parity_bits)),
      d_matrices(std::move(matrices)),
      d_ends{ patch_bits },
      d_columns(1)
{
    require(!d_parity_bits.empty() && d_parity_bits[0] == 0,
            "parity_bits must start with 0: the first patch has no parity");
    const bool given = !d_matrices.empty();
    require(!given || d_matrices.size() + 1 == d_parity_bits.size(),
            "parity_matrices must have one matrix for each patch after the first: ",
            d_parity_bits.size() - 1, ", not ", d_matrices.size());
    for (size_t patch = 1; patch < d_parity_bits.size(); patch++) {
        const int rows = d_parity_bits[patch];
        require_range("each entry of parity_bits", rows, 0, std::min(patch_bits, max_parity_bits));
        d_ends.push_back(d_ends.back() + patch_bits - rows);
        if (!given) {
            d_matrices.push_back(fixed_matrix(patch, rows, d_ends.back()));
        }
        d_columns.push_back(columns_of(d_matrices[patch - 1], patch, rows, d_ends.back()));
    }
}

uint64_t tree_code::parity(size_t patch, std::span<const uint8_t> bits, size_t offset) const
{
    uint64_t sum = 0;
    for (size_t i = 0; i < bits.size(); i++) {
        sum ^= d_columns[patch][offset + i] * bits[i];
    }
    return sum;
}

std::vector<bit_vector> tree_code::split(std::span<const uint8_t> message) const
{
    std::vector<bit_vector> patches{ { message.begin(), message.begin() + d_ends[0] } };
    for (size_t patch = 1; patch < d_ends.size(); patch++) {
        patches.emplace_back(message.begin() + d_ends[patch - 1], message.begin() + d_ends[patch]);
        append_number(patches.back(), parity(patch, message.first(d_ends[patch]), 0),
                      d_parity_bits[patch]);
    }
    return patches;
}

std::vector<tree_code::path> tree_code::join(const std::vector<std::vector<bit_vector>>& lists,
                                             bool& capped) const
{
    std::vector<path> paths;
    for (uint32_t entry = 0; entry < lists[0].size(); entry++) {
        paths.push_back({ lists[0][entry], { entry } });
    }
    for (size_t patch = 1; patch < d_ends.size(); patch++) {
        // Parity is linear, so each entry fixes what the earlier patches must contribute to its
        // parity bits.
        const int own_bits = d_patch_bits - d_parity_bits[patch];
        std::multimap<uint64_t, uint32_t> by_demand;
        for (uint32_t entry = 0; entry < lists[patch].size(); entry++) {
            const std::span bits(lists[patch][entry]);
            by_demand.emplace(to_number(bits.subspan(own_bits)) ^
                                  parity(patch, bits.first(own_bits), d_ends[patch - 1]),
                              entry);
        }
        std::vector<path> longer;
        for (const path& stem : paths) {
            auto [match, end] = by_demand.equal_range(parity(patch, stem.message, 0));
            for (; match != end && longer.size() < max_paths; ++match) {
                const bit_vector& bits = lists[patch][match->second];
                path& next = longer.emplace_back(stem);
                next.message.insert(next.message.end(), bits.begin(), bits.begin() + own_bits);
                next.entries.push_back(match->second);
            }
            capped = capped || match != end;
        }
        paths = std::move(longer);
    }
    return paths;
}

void keep_unambiguous(std::vector<tree_code::path>& paths)
{
    using entry_counts = std::map<std::pair<size_t, uint32_t>, int>;
    const auto count = [](const std::vector<tree_code::path>& among) {
        entry_counts counts;
        for (const auto& each : among) {
            for (size_t patch = 0; patch < each.entries.size(); patch++) {
                counts[{ patch, each.entries[patch] }]++;
            }
        }
        return counts;
    };
    const auto fewest_and_most = [](const tree_code::path& each, entry_counts& counts) {
        std::pair range(INT32_MAX, 0);
        for (size_t patch = 0; patch < each.entries.size(); patch++) {
            const int uses = counts[{ patch, each.entries[patch] }];
            range = { std::min(range.first, uses), std::max(range.second, uses) };
        }
        return range;
    };

    std::vector<tree_code::path> trusted;
    std::vector<tree_code::path> open = std::move(paths);
    for (size_t before = SIZE_MAX; !open.empty() && open.size() < before;) {
        before = open.size();
        entry_counts uses = count(open);
        const auto sole = std::partition(open.begin(), open.end(), [&](const auto& each) {
            return fewest_and_most(each, uses).first > 1;
        });
        std::move(sole, open.end(), std::back_inserter(trusted));
        open.erase(sole, open.end());
        if (!open.empty()) {
            entry_counts taken = count(trusted);
            std::erase_if(
                open, [&](const auto& each) { return fewest_and_most(each, taken).second > 0; });
        }
    }
    paths = std::move(trusted);
}

} // namespace gr::ura
