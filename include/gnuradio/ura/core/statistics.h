// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>

namespace gr::ura {

//! The value with the share `rank` of the others below it. Reorders `values`; 0 if empty.
float quantile(std::span<float> values, double rank);

/*!
 * \brief The level that a sum of `shape` unit exponentials exceeds with chance
 * exp(-log_odds).
 *
 * The energy that noise has in `shape` complex dimensions is such a sum.
 */
double gamma_threshold(int shape, double log_odds);

//! The level that a weighted sum of such sums exceeds with this chance (Lugannani and Rice).
double weighted_gamma_threshold(std::span<const double> weights, int shape, double chance);

//! The index of the largest value, refined by a parabola through it and its neighbours.
double peak_position(std::span<const float> values);

struct power_spread {
    float median;
    //! The powers differ far more than those of noise would, so many of them hold signal.
    bool exceeds_noise;
};

//! Judges powers that are each the mean of `dimensions` complex values. Reorders them.
power_spread spread_of(std::span<float> powers, float dimensions);

} // namespace gr::ura
