// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::ura::simd {

/*!
 * \brief The impulse response of a low-pass filter: sin(pi x) / (pi x) under a Kaiser window.
 *
 * The window ends at `x` = -`reach` and `reach`. A larger `beta` gives more attenuation and a wider
 * transition. At whole values of `x` the result is exactly 1 or 0.
 */
double kaiser_sinc(double x, double reach, double beta);

} // namespace gr::ura::simd
