// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>

namespace gr::ura::simd {

/*!
 * \brief The share of the energy that lies along the antennas' strongest direction.
 *
 * Each of `slots` is [antenna][2][length]. It uses power iteration on the samples themselves, so
 * the cost is linear in the antennas, where forming their covariance would be quadratic.
 */
float strongest_share(std::span<const float* const> slots, size_t antennas, size_t length);

} // namespace gr::ura::simd
