// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace gr::ura {

//! What one antenna heard. Powers are on that antenna's own scale.
struct antenna_reading {
    double noise = 0;
    //! The typical power in the signal's band, with the noise.
    double power = 0;
    //! Of a known symbol that comes over the same paths as the signal, if there is one.
    std::optional<double> pilot_snr{};
};

/*!
 * \brief A factor for each antenna's samples, after which all have the same noise.
 *
 * Decoders add the antennas' powers, which is right only then. An antenna that hears far less of
 * the signal than the best one would add nothing but noise, and gets 0. The first of the others
 * gets 1, and so do all if their noises differ by no more than they can be measured.
 *
 * \param dimensions the complex values that each noise was measured on.
 */
std::vector<float> antenna_weights(std::span<const antenna_reading> readings, double dimensions);

} // namespace gr::ura
