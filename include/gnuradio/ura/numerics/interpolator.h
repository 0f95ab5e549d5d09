// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura::simd {

//! Samples on either side of a position that interpolate() reads.
inline constexpr int interpolator_reach = 12;

//! The weights of the 2 * interpolator_reach samples around a position that lies this fraction of
//! a sample, from 0 to 1, after the one at index interpolator_reach - 1.
std::span<const float> interpolator_taps(double fraction);

//! out[n] = the band-limited signal at in[start + n * step], for a step very near 1.
void interpolate(std::span<const sample> in, double start, double step, std::span<sample> out);

} // namespace gr::ura::simd
