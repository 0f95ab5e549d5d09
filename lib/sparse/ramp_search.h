// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/sparse/sparse_polar_code.h>

#include <Eigen/Core>

namespace gr::ura::sparse {

//! Finds pilots in a subframe. One FFT for each cover shows each ramp's delays in a zone of its
//! own.
class ramp_search
{
public:
    struct peak {
        //! Its number within the subframe.
        uint32_t pilot;
        float delay;
        //! The peak's power over the mean power of noise. This is about its log-likelihood ratio.
        float strength;
    };

    ramp_search(const sparse_polar_code& code, double max_delay);

    //! The strongest peaks first. `pilots` is [both symbols, antenna], with the variance `noise`.
    std::vector<peak> find(const Eigen::ArrayXXcf& pilots, float noise, float least_strength);

private:
    //! Conjugated: [both symbols, cover].
    Eigen::ArrayXXcf d_covers;
    simd::fourier d_transform;
    //! For each ramp, the first bin of its zone, counted without wrapping; and the bins of a zone.
    std::array<int, subframe::ramps> d_zones{};
    int d_zone_bins;
};

} // namespace gr::ura::sparse
