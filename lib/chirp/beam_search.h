// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirp/chirp_searches.h"

namespace gr::ura {

/*!
 * \brief The folding beam, for any primes, covers and subsets.
 *
 * Each level decides one digit's row of P and its k, and folds the p slices along that digit into
 * one. Covers are the paths at the root. The paths lie side by side, so SIMD runs across them. On
 * binary chirps a fold is the quantisation paper's projection, so this is its Algorithm 3 too.
 */
class beam_search : public family_search
{
public:
    //! Ours tries several orders of the digits. The paper's takes one: as they come, or strongest
    //! first.
    enum class style : uint8_t { ours, paper, paper_ordered };

    beam_search(const chirp_family& family,
                int antennas,
                std::optional<int> list_size,
                style manner);

    void restart(effort level) override;
    word_id best(const float* z) override;

private:
    struct path {
        general_chirp chirp;
        float energy;
    };
    struct branch {
        float energy;
        uint16_t parent;
        uint16_t row;
        //! The diagonal entry, times the radix, plus k.
        uint8_t choice;
    };
    //! What a level needs that depends on its radix and its rows alone.
    struct level_table {
        int radix = 0;
        size_t rows = 0;
        //! [choice][t]: the conjugate phase of slice t.
        std::vector<sample> slices;
        //! [multiple][row]: the row with each digit multiplied.
        std::vector<uint16_t> multiples;
        std::vector<sample> roots;
    };

    static level_table table_for(int radix, int later_digits);
    void set_order(const float* z, int attempt);
    void plant(const float* z);
    void rank_branches(size_t level, size_t length);
    void offer(const branch& candidate, size_t level);
    void keep_best();
    general_chirp grown(const branch& from, size_t level) const;
    void fold(size_t level, size_t length);

    style d_style;
    std::optional<int> d_list_size;
    size_t d_width = 1;
    int d_attempts = 1;
    std::vector<level_table> d_tables;
    //! The digit of each level, and for each place in that order the sample that goes there.
    std::vector<int> d_order;
    std::vector<uint16_t> d_sources;
    //! [cover][2][length]
    simd::aligned_floats d_covers;

    std::vector<path> d_paths;
    std::vector<path> d_children;
    std::vector<branch> d_branches;
    float d_cutoff = 0;
    //! Split vectors of [sample][antenna][path], with d_lanes paths.
    simd::aligned_floats d_vectors;
    simd::aligned_floats d_folded;
    size_t d_lanes = 1;
    simd::aligned_floats d_spectra;
    simd::aligned_floats d_energies;
    std::vector<uint8_t> d_steps;
};

} // namespace gr::ura
