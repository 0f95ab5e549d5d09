// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/block_table.h"
#include <gnuradio/ura/simd/walsh_hadamard.h>

namespace gr::ura {

block_table::block_table(const prm_codebook& book, std::span<const uint64_t> blocks)
    : d_book(book),
      d_chirps(2 * blocks.size() << book.m()),
      d_turn_count((book.slot_length() + 7) / 8),
      d_turns(blocks.size() * d_turn_count)
{
    const size_t n = book.slot_length();
    simd::aligned_floats dense(2 * n);
    for (const uint64_t block : blocks) {
        const size_t index = d_entries.size();
        const prm_codebook::support& where = book.support_of(block);
        d_entries.push_back({ block, &where });
        d_indices[block] = uint32_t(index);

        const int outside = book.m() - where.rank;
        ura::synthesize(book.chirp_of(block), where.rank, dense.data());
        float* chirp = &d_chirps[2 * n * index];
        for (size_t i = 0; i < 2 * n; i++) {
            chirp[i] = dense[i >> outside] * std::sqrt(float(1 << outside));
        }
        for (size_t i = 0; i < n; i++) {
            const int quarters = int(chirp[i] == 0) + 2 * int(chirp[i] + chirp[n + i] < 0);
            d_turns[index * d_turn_count + i / 8] |= uint16_t(quarters << 2 * (i % 8));
        }
    }
}

std::optional<uint32_t> block_table::index_of(uint64_t block) const
{
    const auto found = d_indices.find(block);
    return found == d_indices.end() ? std::nullopt : std::optional(found->second);
}

void block_table::synthesize(size_t index, size_t row, float* word) const
{
    const size_t n = d_book.slot_length();
    if (at(index).support->rank == d_book.m()) {
        simd::multiply_by_walsh(chirp(index), n, row, word);
    } else {
        d_book.synthesize(word_id(at(index).block) * n + row, word);
    }
}

} // namespace gr::ura
