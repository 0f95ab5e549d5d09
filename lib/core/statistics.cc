// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/statistics.h>

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace gr::ura {

float quantile(std::span<float> values, double rank)
{
    if (values.empty()) {
        return 0;
    }
    const auto index = std::min(size_t(rank * double(values.size())), values.size() - 1);
    std::nth_element(values.begin(), values.begin() + long(index), values.end());
    return values[index];
}

double gamma_threshold(int shape, double log_odds)
{
    // Far into the tail the chance underflows a double, and a long double still holds it.
    const long double chance = std::exp(-static_cast<long double>(log_odds));
    return shape == 1 || log_odds <= 0 ? log_odds : double(boost::math::gamma_q_inv(shape, chance));
}

double weighted_gamma_threshold(std::span<const double> weights, int shape, double chance)
{
    // Each saddle point s gives a level and its tail, which falls as s rises to its pole.
    double low = 0;
    double high = 1 / std::ranges::max(weights);
    double level = 0;
    for (int step = 0; step < 20; step++) {
        const double s = (low + high) / 2;
        double cumulant = 0;
        double curvature = 0;
        level = 0;
        for (const double weight : weights) {
            const double tilted = weight / (1 - weight * s);
            cumulant -= shape * std::log1p(-weight * s);
            level += shape * tilted;
            curvature += shape * tilted * tilted;
        }
        const double w = std::sqrt(2 * (s * level - cumulant));
        const double tail = std::erfc(w / std::numbers::sqrt2) / 2 +
                            std::exp(-w * w / 2) / std::sqrt(2 * std::numbers::pi) *
                                (1 / (s * std::sqrt(curvature)) - 1 / w);
        (tail > chance ? low : high) = s;
    }
    return level;
}

double peak_position(std::span<const float> values)
{
    const size_t top = std::ranges::max_element(values) - values.begin();
    if (top == 0 || top + 1 == values.size()) {
        return double(top);
    }
    const double rise = double(values[top]) - values[top - 1];
    const double fall = double(values[top]) - values[top + 1];
    return double(top) + (rise + fall > 0 ? (rise - fall) / (rise + fall) / 2 : 0);
}

power_spread spread_of(std::span<float> powers, float dimensions)
{
    // Deviations are clipped at 2.5 sigma, so that a few missed users do not count as many.
    constexpr float most_square = 6.25F;
    const float median = quantile(powers, 0.5);
    float squares = 0;
    for (const float power : powers) {
        const float relative = power == median ? 0 : 2 * (power - median) / (power + median);
        squares += std::min(relative * relative * dimensions, most_square);
    }
    // Noise gives a mean of 1, give or take sqrt(2 / count).
    const auto count = float(powers.size());
    return { median, squares / count > 1 + std::max(1.0F, 4 * std::sqrt(2 / count)) };
}

} // namespace gr::ura
