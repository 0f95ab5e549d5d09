// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/basis.h>
#include <gnuradio/ura/sparse/subframe.h>

#include <Eigen/Core>

namespace gr::ura::sparse {

/*!
 * \brief Takes the noise out of an estimate of a channel across the subcarriers.
 *
 * A channel is a delay's phase ramp times a sum of Legendre polynomials. Each term is shrunk by the
 * power that it would have under a delay spread, and the spread is the likeliest of a few.
 */
class channel_smoother
{
public:
    struct fit {
        //! The log-likelihood ratio of a channel against none.
        float evidence;
        //! The variance of what is still wrong, at a subcarrier.
        float error;
        //! The centre of the channel's power, in samples.
        float delay;
    };

    channel_smoother();

    //! `channel` is [subcarrier, antenna], and each of its terms has noise of the variance `noise`.
    fit smooth(Eigen::ArrayXXcf& channel, float delay, float noise);

private:
    //! Enough for paths 4.5 samples from the centre, as ETU has them at 1 MS/s.
    static constexpr int terms = 20;
    using term_array = Eigen::Array<float, terms, 1>;

    simd::basis d_polynomials{ subframe::subcarriers };
    //! For each spread, the terms' shares of the power.
    std::vector<term_array> d_profiles;
    simd::aligned_floats d_ramp;
    simd::aligned_floats d_work;
};

} // namespace gr::ura::sparse
