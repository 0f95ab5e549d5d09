// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prm/block_table.h"
#include <gnuradio/ura/simd/fixed_point_scans.h>

namespace gr::ura {

//! A word, and the energy of its correlation with a slot.
struct scored_word {
    float energy;
    //! Its block's entry in the table, and its place in that block.
    uint32_t entry;
    uint32_t row;
};

/*!
 * \brief Finds the best word of each of many blocks, in 16-bit arithmetic.
 *
 * Blocks with the same support are scanned sixteen at a time, one in each SIMD lane. It takes one
 * antenna, and words of rank 2 or more.
 */
class block_screen
{
public:
    //! Blocks that are laid out for scanning. Each slot keeps its own.
    struct selection {
        struct group {
            const prm_codebook::support* support;
            std::vector<uint32_t> entries;
        };
        std::vector<group> groups;
        //! For each group, its chirps as simd::scan_blocks() takes them.
        std::vector<uint16_t> turns;
    };

    static bool suits(const prm_codebook& book, int antennas);
    static selection select(const block_table& table, std::span<const uint32_t> entries);

    explicit block_screen(size_t length);

    //! Sets `best` to the `count` best words, at most one of each block, the strongest first.
    void run(const selection& blocks, const float* z, size_t count, std::vector<scored_word>& best);

private:
    //! Scales `z` for words of this rank, and gives the energy that one level of a peak stands for.
    float load(const float* z, int rank);
    //! Fills d_peaks and d_energies. Gives an energy that `count` blocks reach, or else 0.
    float scan(const selection& blocks, const float* z, size_t count);

    size_t d_length;
    simd::aligned_integers d_fixed;
    std::vector<simd::turned_sample> d_turned;
    simd::aligned_integers d_scratch;
    //! By group, and by group and lane.
    std::vector<simd::scan_peaks> d_peaks;
    std::vector<float> d_energies;
    std::vector<uint32_t> d_passed;
};

} // namespace gr::ura
