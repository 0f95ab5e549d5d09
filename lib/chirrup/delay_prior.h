// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <array>
#include <span>

namespace gr::ura {

/*!
 * \brief The likelihood of a frequency response under a physical prior: paths begin at an unknown
 * delay, and their mean power then falls exponentially.
 *
 * A response is sampled in 16 blocks across a slot, with its mean delay taken off.
 */
class delay_prior
{
public:
    static constexpr size_t blocks = 16;
    using response = std::array<sample, blocks>;

    delay_prior();

    //! Sets the energy of a response over the noise in one block, for the calls that follow.
    void expect(float snr);

    //! In nats, up to a constant, under the likeliest profile. The noise has unit variance.
    float log_likelihood(std::span<const response> responses) const;

private:
    //! One power delay profile's covariance, by its strongest eigenvectors.
    struct profile {
        std::vector<response> directions;
        //! They sum to almost 1.
        std::vector<float> shares;
        //! At the expected SNR: each direction's Wiener gain, and the log determinant.
        std::vector<float> gains{};
        float complexity = 0;
    };

    std::vector<profile> d_profiles;
};

} // namespace gr::ura
