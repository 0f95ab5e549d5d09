// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/basis.h>
#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/prm/prm_code.h>

namespace gr::ura {

//! A decoded message, and its channel. A slot holds word x response x that position's gain.
struct prm_user {
    struct antenna_channel {
        //! At each subcarrier, as a split vector of unit mean power.
        simd::aligned_floats response;
        std::vector<sample> gains;
        //! The variance of the gains about a steady carrier.
        float scatter = 0;
    };

    //! Scrambled, with its CRC.
    bit_vector coded;
    std::vector<word_id> words;
    std::vector<uint32_t> slots;
    //! In samples, and in cycles a slot.
    double delay = 0;
    double carrier_offset = 0;
    std::vector<antenna_channel> channels{};
};

/*!
 * \brief What is left of a PRM frame once the decoded users are subtracted.
 *
 * A user's frequency response is the same in all its slots, and its phase advances with its
 * carrier offset. Each slot's own gain departs from that as far as the evidence shows phase noise
 * or fading, so a steady user takes only a few dimensions from the users that are not yet decoded.
 */
class prm_residual
{
public:
    prm_residual(const prm_code& code, int antennas, double max_delay);

    //! `frame` is [antenna][frame_length].
    void load(std::span<const sample> frame);

    /*!
     * \brief A slot after a soft limiter, as [antenna][2][N] of unit mean power.
     *
     * Words of low rank are strong on a few samples. The limiter keeps those of other users from
     * outweighing all the samples of the word that is sought.
     */
    const float* limited(uint32_t slot);
    float energy(uint32_t slot) const { return simd::energy(at(slot, 0), d_antennas * d_length); }

    //! Finds a new user's channel, and subtracts the user.
    void subtract(prm_user& user);
    //! Improves the channel of a user that is subtracted.
    void refit(prm_user& user);

private:
    float* at(uint32_t slot, size_t antenna)
    {
        return &d_samples[(slot * d_antennas + antenna) * 2 * d_length];
    }
    const float* at(uint32_t slot, size_t antenna) const
    {
        return &d_samples[(slot * d_antennas + antenna) * 2 * d_length];
    }
    float* word(size_t position) { return &d_words[2 * d_length * position]; }

    void synthesize(const prm_user& user);
    void acquire(prm_user& user);
    void fit(prm_user& user);
    void add(const prm_user& user, size_t antenna, float sign);
    void measure_gains(prm_user& user, size_t antenna);
    void smooth_gains(prm_user& user, size_t antenna);
    void fit_response(prm_user& user, size_t antenna);

    const prm_code& d_code;
    size_t d_length;
    size_t d_antennas;
    double d_max_delay;
    //! Both are [slot][antenna][2][N].
    simd::aligned_floats d_samples;
    simd::aligned_floats d_limited;
    std::vector<uint8_t> d_limited_is_stale;

    simd::basis d_polynomials;
    simd::fourier d_over_delays;
    simd::fourier d_over_offsets;
    //! The words of the user at hand. For each: the noise power on its samples, and the variance
    //! of the gain that it alone shows.
    simd::aligned_floats d_words;
    std::vector<float> d_noise;
    std::vector<float> d_variances;
    simd::aligned_floats d_work;
    std::vector<float> d_powers;
};

} // namespace gr::ura
