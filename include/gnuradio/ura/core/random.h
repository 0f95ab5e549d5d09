// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <cmath>

namespace gr::ura {

/*!
 * \brief The SplitMix64 generator, with distributions of our own.
 *
 * Waveforms are built from it (scrambler, parity matrices), so its integer outputs are
 * part of the format: the standard library's distributions differ between platforms.
 */
class random_source
{
public:
    explicit random_source(uint64_t seed) : d_state(seed) {}

    //! One of many independent sequences under the same seed, such as one for each frame.
    random_source(uint64_t seed, uint64_t stream) : d_state(mix(mix(seed) + stream)) {}

    //! A bijection of 64-bit words in which each input bit affects all output bits.
    static constexpr uint64_t mix(uint64_t x)
    {
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    uint64_t next() { return mix(d_state += 0x9e3779b97f4a7c15); }

    uint8_t bit() { return uint8_t(next() >> 63); }

    //! From 0 to bound - 1.
    uint32_t below(uint32_t bound) { return uint32_t(((next() >> 32) * bound) >> 32); }

    //! In [0, 1).
    double uniform() { return double(next() >> 11) * 0x1p-53; }

    //! Circular complex Gaussian of unit variance (Box-Muller).
    sample gaussian()
    {
        const uint64_t word = next();
        const float power = -std::log(float((word >> 24) + 1) * 0x1p-40F);
        const float angle = float(word & 0xffffff) * float(two_pi * 0x1p-24);
        return std::polar(std::sqrt(power), angle);
    }

private:
    uint64_t d_state;
};

} // namespace gr::ura
