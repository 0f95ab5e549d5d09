// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <Eigen/Core>

#include <functional>
#include <span>

namespace gr::ura::sparse {

/*!
 * \brief Gives all antennas the same level of noise, which the decoders assume.
 *
 * Users fill few positions, so an antenna's lower quartile of power follows its gain and not their
 * fading. Antennas that are nearly equal are left as they are, and a dead one is filled with noise.
 *
 * \param frame [antenna][length]
 * \param noise_powers a better measure of each antenna's noise, which is taken only if the
 * quartiles differ.
 * \return the factor by which the first antenna was scaled.
 */
float level_antennas(std::span<sample> frame,
                     size_t length,
                     const std::function<Eigen::ArrayXf()>& noise_powers = {});

} // namespace gr::ura::sparse
