// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "zak/shift_window.h"

namespace gr::ura {

/*!
 * \brief Every root's weighted energy over the shifts of a window.
 *
 * root_correlator does this with one DFT for each shift. On a grid of coprime sides P and Q that
 * DFT is two-dimensional (Good and Thomas), and the triangular numbers fill only about half of its
 * rows and half of its columns. Two small matrix products are then quicker than an FFT.
 */
class root_energies
{
public:
    root_energies(zak_grid grid, const shift_window& window);

    //! Adds the energies of one antenna's samples to `energies`, which has a place for each root.
    void add(std::span<const sample> y, std::span<float> energies);

private:
    void prepare_matrices(int rows, int columns);
    void add_by_matrices(std::span<const sample> y, std::span<float> energies);

    const shift_window& d_window;
    //! Only where the matrices are not used.
    std::optional<root_correlator> d_correlator;

    //! For each sample its cell of d_folded, and for each root its place in d_sums.
    std::vector<uint32_t> d_cells;
    std::vector<uint32_t> d_places;
    size_t d_filled_rows = 0;
    size_t d_filled_columns = 0;
    //! The columns of the result, padded for SIMD.
    size_t d_width = 0;
    //! The DFT across the filled rows, and that across the filled columns as split vectors.
    std::vector<sample> d_row_transform;
    simd::aligned_floats d_column_transform;
    //! For each Doppler shift, the tone that undoes it.
    std::vector<std::vector<sample>> d_tones;

    //! The samples less a Doppler shift, twice over, so that no delay wraps.
    std::vector<sample> d_shifted;
    std::vector<sample> d_folded;
    simd::aligned_floats d_halfway;
    simd::aligned_floats d_correlations;
    std::vector<float> d_sums;
};

} // namespace gr::ura
