// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Sixteen Walsh-Hadamard transforms at once in 16-bit integers, of which only the peaks are kept.
 *
 * The searches spend most of their time here, and need only to rank the peaks. By the
 * Cauchy-Schwarz inequality the input's energy bounds every sum, so an input that is scaled by its
 * energy cannot overflow. What a search chooses is then computed again in floating point.
 */

#include <gnuradio/ura/simd/fold.h>

#include <algorithm>
#include <span>

namespace gr::ura::simd {

inline constexpr size_t scan_lanes = 16;

/*!
 * The most complex samples, over all antennas, that a scan takes. The square of a correlation with
 * noise then still has a mean of 16 steps, so rounding moves a peak by about 2%.
 */
inline constexpr size_t longest_fixed_point_input = 2048;

//! The highest value of each lane's transform, and its row.
struct scan_peaks {
    int16_t levels[scan_lanes];
    int16_t rows[scan_lanes];

    //! The first lane with the highest level. It is found with no branch to mispredict.
    size_t best_lane() const
    {
        constexpr int last = scan_lanes - 1;
        int best = 0;
        for (int lane = 0; lane <= last; lane++) {
            best = std::max(best, levels[lane] * int(scan_lanes) + last - lane);
        }
        return last - best % scan_lanes;
    }
};

//! Rounds `count` floats to integers, scaled to this sum of squares. Gives the size of one step.
float to_fixed_point(const float* values, size_t count, float sum_of_squares, int16_t* out);

//! At this sum of squares no fold's correlation passes 0.9 of the range. Rounding takes the rest.
inline constexpr float fold_scan_energy = 0.9F * 2 * 32768 * 32768;

/*!
 * \brief As rank_folds() for 16 shifts, on `fixed`, which is `input.z` at the fold_scan_energy.
 *
 * A level counts the correlation in units of 2^15 squared steps. Under pair_phase::any it is the
 * square of that, over 2^15. `scratch` holds 16 values for each sample of one antenna.
 */
scan_peaks
scan_folds(const fold_input& input, const int16_t* fixed, size_t first_shift, int16_t* scratch);

//! The sum of squares at which no correlation over this many samples passes 0.95 of the range.
constexpr float block_scan_energy(size_t points) { return 0.9F * 32768 * 32768 / float(points); }

//! A sample z as the values Re z, Im z, -Re z, -Im z, Re z. The two values from index k are the
//! real and the imaginary part of z / i^k.
struct alignas(16) turned_sample {
    int16_t parts[8];
};

/*!
 * \brief Correlates a vector with 16 chirps, each under every Walsh function of its top index bits.
 *
 * A level is the squared correlation in steps, over 2^15.
 *
 * \param order the sample of `z` that stands at each row. Its size is a power of two from 8.
 * \param turns [row / 8][lane]: each chirp's quarter turns, two bits a row and the first lowest.
 * \param points the length of the transform, from 4. The low bits of a row stay as they are.
 * \param scratch 32 values for each row.
 */
scan_peaks scan_blocks(const turned_sample* z,
                       std::span<const uint16_t> order,
                       const uint16_t* turns,
                       size_t points,
                       int16_t* scratch);

} // namespace gr::ura::simd
