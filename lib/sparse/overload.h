// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>

namespace gr::ura::sparse {

//! Whether the users who are seen and not decoded are more than fading and bad luck explain.
inline bool leaves_many(size_t left, size_t decoded) { return left > 10 + decoded / 4; }

struct tails {
    //! The fourth moment over the square of the second. Complex noise has 2, and real noise 3.
    double kurtosis;
    //! They are heavier than those of noise.
    bool are_heavy;
};

/*!
 * \brief Measures the tails of real or complex values.
 *
 * In a dense crowd no single user stands out, but positions still differ in how many users they
 * hold.
 */
template <class Value>
tails tails_of(std::span<const Value> values)
{
    constexpr bool is_real = std::is_floating_point_v<Value>;
    // In noise, the fourth moment's relative standard deviation is this over the root of the count.
    constexpr double scatter = is_real ? 1.63 : 1;
    // The few users who are always missed raise the fourth moment by less than this.
    constexpr double least_excess = is_real ? 0.025 : 0.05;
    constexpr double deviations = 3.5;
    double second = 0;
    double fourth = 0;
    for (const Value each : values) {
        const double power = std::norm(each);
        second += power;
        fourth += power * power;
    }
    const auto count = double(values.size());
    const double excess = std::max(least_excess, deviations * scatter / std::sqrt(count));
    const double kurtosis = second > 0 ? fourth * count / (second * second) : 0;
    return { kurtosis, kurtosis > (1 + excess) * (is_real ? 3 : 2) };
}

//! What fits leave of decoded users has heavy tails too, but is under this share of the input.
inline constexpr double crowd_share = 0.25;

} // namespace gr::ura::sparse
