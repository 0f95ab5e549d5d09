// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/patch_decoder.h"
#include <gnuradio/ura/numerics/basis.h>

#include <algorithm>

namespace gr::ura {

//! A user's two chirps in one patch, and what is known of their channel.
struct user_estimate {
    //! Terms of a channel's polynomial across a slot: enough for paths within four samples.
    static constexpr int max_terms = 16;

    struct replica {
        placement where;
        //! The chirp under the delay, as a split vector.
        simd::aligned_floats word;
        //! [antenna][term]. Term 0 is the gain.
        std::vector<std::array<sample, max_terms>> channel;
        int terms = 1;
    };

    std::array<replica, 2> replicas;
    float delay = 0;
    //! The log-likelihood ratio of its presence, in nats, when it was last evaluated.
    float llr = 0;

    //! When it was proposed, it fitted too well to be a near miss of another chirp.
    bool is_certain = false;

    //! What is taken off that log-likelihood ratio because it fails the CRC.
    float crc_penalty = 0;
    //! How often its hypothesis was checked against multipath.
    int multipath_checks = 0;

    //! The mean power of one replica, summed over antennas.
    float power(int replica) const;
};

/*!
 * \brief What is left of a patch's slots once the accepted users are subtracted.
 *
 * Whatever is left in a slot counts as noise there, so no noise level need be known.
 */
class residuals
{
public:
    residuals(const patch_format& format, const decoder_options& options);

    void load(patch_samples samples);

    const patch_format& format() const { return d_format; }
    bool gain_is_known() const { return d_gain_is_known; }
    //! Antennas are averaged into one where the gain is known.
    int antennas() const { return d_antennas; }
    //! Complex degrees of freedom in a slot's noise.
    float dimensions() const { return d_dimensions * d_whiteness; }
    //! Lowers those where the antennas' noise is unequal or alike, as the quietest slots now show.
    void assess_antennas();
    //! The power per sample and antenna of the noise that came in, for each unit of energy left.
    float power_per_energy() const { return d_power_per_energy; }

    //! [antenna][2][N]
    const float* slot(uint32_t index) const { return &d_samples[index * d_slot_size]; }
    float energy(uint32_t index) const { return d_energy[index]; }
    float least_energy() const { return std::ranges::min(d_energy); }
    //! The energy that is left, but no less than a fit can be trusted to leave.
    float noise_energy(uint32_t index) const { return d_energy[index] + d_floor[index]; }

    //! Makes `candidate` the user who sent this placement, and evaluates it.
    void
    propose(user_estimate& candidate, const placement& one, float delay, float crc_penalty) const;

    void subtract(const user_estimate& user);
    void restore(const user_estimate& user);

    //! Improves the channel of a subtracted replica. True if that mattered beside the noise.
    bool refit(user_estimate::replica& replica);

    //! Updates the log-likelihood ratio of a subtracted user.
    void reevaluate(user_estimate& user) const;

    //! Whether other slots match its word nearly as well, as they do for DC and tones.
    bool is_in_every_slot(const user_estimate& user) const;

    fragment fragment_of(const user_estimate& user) const;

private:
    float* writable(uint32_t index) { return &d_samples[index * d_slot_size]; }

    //! Adds to `z` the word under a channel with these terms.
    void add_word(const user_estimate::replica& replica,
                  std::span<const sample> channel,
                  float sign,
                  float* z);
    void add(const user_estimate::replica& replica, float sign);
    void measure(uint32_t index);
    bool rules_out_neighbours(float explained, float left) const;
    float llr_of(const user_estimate& user,
                 std::array<float, 2> explained,
                 std::array<float, 2> left,
                 int unfitted) const;

    const patch_format& d_format;
    size_t d_length;
    bool d_gain_is_known;
    int d_input_antennas;
    int d_antennas;
    int d_max_terms;
    size_t d_slot_size;
    float d_dimensions;
    float d_whiteness = 1;
    float d_power_per_energy;
    simd::aligned_floats d_samples;
    std::vector<float> d_energy;
    std::vector<float> d_floor;
    //! The users that are subtracted from each slot.
    std::vector<int> d_fitted;
    simd::basis d_polynomials;
    simd::aligned_floats d_work;
    //! The channel that refit() moves to.
    std::vector<std::array<sample, user_estimate::max_terms>> d_best;
};

} // namespace gr::ura
