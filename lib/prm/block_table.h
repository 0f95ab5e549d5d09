// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/prm/prm_codebook.h>
#include <gnuradio/ura/simd/split.h>

#include <unordered_map>

namespace gr::ura {

//! The chirps of some blocks, laid out for the transform. The codebook must outlive it.
class block_table
{
public:
    struct entry {
        uint64_t block;
        const prm_codebook::support* support;
    };

    block_table(const prm_codebook& book, std::span<const uint64_t> blocks);

    const prm_codebook& book() const { return d_book; }
    const entry& at(size_t index) const { return d_entries[index]; }
    std::optional<uint32_t> index_of(uint64_t block) const;

    //! A split vector, in the order of the support's samples.
    const float* chirp(size_t index) const { return &d_chirps[2 * index << d_book.m()]; }
    //! The same as quarter turns, eight to a value and the first in the lowest bits.
    std::span<const uint16_t> turns(size_t index) const
    {
        return std::span(d_turns).subspan(index * d_turn_count, d_turn_count);
    }

    //! As the codebook's own, for the word at this row of a block, but quicker at full rank.
    void synthesize(size_t index, size_t row, float* word) const;

private:
    const prm_codebook& d_book;
    std::vector<entry> d_entries;
    std::unordered_map<uint64_t, uint32_t> d_indices;
    simd::aligned_floats d_chirps;
    size_t d_turn_count;
    std::vector<uint16_t> d_turns;
};

} // namespace gr::ura
