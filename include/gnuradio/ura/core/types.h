// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

namespace gr::ura {

using sample = std::complex<float>;

//! One bit in each byte, as 0 or 1.
using bit_vector = std::vector<uint8_t>;

inline constexpr double two_pi = 2 * std::numbers::pi;

//! Receive antennas that any decoder or channel takes.
inline constexpr int max_antennas = 64;

//! exp(2 pi i turns).
inline sample phasor(double turns) { return sample(std::polar(1.0, two_pi * turns)); }

inline double from_db(double decibels) { return std::pow(10.0, decibels / 10); }

inline double to_db(double ratio) { return 10 * std::log10(ratio); }

} // namespace gr::ura
