// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prm/block_search.h"
#include "prm/prm_residual.h"

namespace gr::ura {

/*!
 * \brief Searches a PRM frame over pairs of a prefix and a delay.
 *
 * All of a user's words lie in the blocks that its prefix chooses, and share one delay. A pair's
 * score is the sum, over the prefix's slots, of the energy of the best word. SIMD runs across
 * delays.
 */
class prefix_search
{
public:
    //! Scores are gathered in this many parts, each from its share of a user's slots.
    static constexpr int parts = 4;

    prefix_search(const prm_code& code, prm_residual& residual, int antennas, double max_delay);

    //! Scores every prefix on a coarse grid of delays. From part 0 it starts anew; else it adds.
    void score(int first_part, int end_part);
    //! All prefixes, best first.
    std::vector<uint32_t> ranked() const;

    //! Up to `most` peaks of one prefix's score on the fine grid, best first.
    std::vector<size_t> peaks(uint32_t prefix, size_t most);
    //! The best symbol of each position at one of those peaks, most reliable first.
    std::vector<listed_symbol> demodulate(uint32_t prefix, size_t peak);
    //! At how many positions the last demodulate() had these symbols among its best few.
    int agreement(std::span<const uint16_t> symbols) const;

private:
    //! Batches of the factors that undo each delay of a grid.
    struct delay_grid {
        delay_grid(size_t length, double max_delay, double widest_step);

        size_t batches;
        simd::aligned_floats factors;
    };

    void undo_delays(uint32_t slot, const delay_grid& grid, size_t batch);
    //! The energy of each symbol of a prefix in the slot at hand, as [symbol][lane].
    const float* correlate(uint32_t prefix);

    const prm_code& d_code;
    prm_residual& d_residual;
    size_t d_length;
    size_t d_antennas;
    size_t d_symbols;
    block_table d_table;
    delay_grid d_coarse;
    delay_grid d_fine;
    //! For each part and slot, the prefixes that use the slot in that part.
    std::array<std::vector<std::vector<uint32_t>>, parts> d_prefixes;
    std::vector<uint16_t> d_in_order;

    //! [prefix][coarse delay]
    std::vector<float> d_scores;
    //! [position][symbol], from the last demodulate().
    std::vector<float> d_symbol_energies;
    simd::aligned_floats d_conjugate;
    //! [antenna][2][sample][lane]
    simd::aligned_floats d_undelayed;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_energies;
};

} // namespace gr::ura
