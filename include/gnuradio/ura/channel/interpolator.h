// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

//! Samples on either side of a position that interpolate() reads.
inline constexpr int interpolator_reach = 12;

//! out[n] = the band-limited signal at in[start + n * step], for a step very near 1.
void interpolate(std::span<const sample> in, double start, double step, std::span<sample> out);

} // namespace gr::ura
