// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

//! A run of values that share one level.
struct segment {
    size_t first;
    size_t end;
    sample mean;
};

/*!
 * \brief Fits a piecewise constant level to noisy values, by binary segmentation.
 *
 * A run is split where that lowers the weighted squared error most, if it falls by more than
 * `penalty`. The work is bounded: there are at most 1024 segments.
 *
 * \param weights the reciprocal of each value's variance. \param shortest the fewest values in one.
 */
std::vector<segment> find_segments(std::span<const sample> values,
                                   std::span<const float> weights,
                                   double penalty,
                                   size_t shortest);

} // namespace gr::ura
