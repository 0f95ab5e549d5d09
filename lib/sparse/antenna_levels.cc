// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/antenna_levels.h"
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/core/statistics.h>

#include <Eigen/Core>

namespace gr::ura::sparse {

namespace {

// The levels' variance over their squared mean is also the excess kurtosis that they add to noise.
// The test for overload allows 0.05.
constexpr float most_unevenness = 0.03F;
// 60 dB under the loudest antenna.
constexpr float dead_share = 1e-6F;
// The lower quartile of the power of unit noise: ln(4 / 3).
constexpr float quartile_of_noise = 0.2877F;

} // namespace

float level_antennas(std::span<sample> frame,
                     size_t length,
                     const std::function<Eigen::ArrayXf()>& noise_powers)
{
    auto antennas = Eigen::ArrayXXcf::Map(frame.data(), long(length), long(frame.size() / length));
    if (antennas.cols() == 1) {
        return 1;
    }
    Eigen::ArrayXf levels(antennas.cols());
    for (long antenna = 0; antenna < antennas.cols(); antenna++) {
        Eigen::ArrayXf powers = antennas.col(antenna).abs2();
        levels[antenna] = quantile({ powers.data(), length }, 0.25);
    }
    const auto are_uneven = [&] {
        // Without noise the level is silence or rounding, and tells nothing.
        return levels.maxCoeff() > dead_share * antennas.abs2().mean() &&
               (levels / levels.mean() - 1).square().mean() >= most_unevenness;
    };
    if (noise_powers && are_uneven()) {
        levels = quartile_of_noise * noise_powers();
    }
    if (!are_uneven()) {
        return 1;
    }
    const float loudest = levels.maxCoeff();
    const Eigen::ArrayXf factors =
        (levels > dead_share * loudest).select((loudest / levels).sqrt(), 0);
    random_source random(0);
    for (long antenna = 0; antenna < antennas.cols(); antenna++) {
        for (sample& each : antennas.col(antenna)) {
            each = factors[antenna] > 0
                       ? each * factors[antenna]
                       : random.gaussian() * std::sqrt(loudest / quartile_of_noise);
        }
    }
    return factors[0] > 0 ? factors[0] : 1;
}

} // namespace gr::ura::sparse
