// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/notch_estimator.h"
#include "chirrup/residuals.h"
#include <gnuradio/ura/chirp/delay_resolver.h>

namespace gr::ura {

/*!
 * \brief Ranks the hypotheses of a word that came over several paths.
 *
 * Several paths can look more like another chirp at one delay than like their own. The two differ
 * by a chirp on the top index bits, so under the wrong one the channel seems to jump at the half,
 * quarters, eighths or sixteenths of the slot. Every such hypothesis is screened by how smooth it
 * leaves the channel, and the smoothest are ranked by their likelihood under the delay_prior.
 */
class multipath_resolver
{
public:
    //! Hypotheses differ only in these index bits.
    static constexpr int top_bits = 4;

    explicit multipath_resolver(const patch_format& format);

    /*!
     * \brief Hypotheses of replica 0, likeliest first; valid until the next call.
     *
     * Each one's loss is in nats under the first. The present hypothesis is always among them.
     *
     * \param user must not be subtracted.
     * \param both_slots weigh the twin slot too, and so give only hypotheses that have the same
     * one.
     */
    std::span<const chirp_hypothesis>
    rank(const user_estimate& user, const residuals& slots, bool both_slots);

    //! Learns from the user who was last ranked whether all users pass a notch. True if that has
    //! changed the prior, so that earlier rankings no longer hold.
    bool learn_notch();
    void forget_notch();

private:
    delay_prior& prior() { return d_notched_prior ? *d_notched_prior : d_prior; }

    static constexpr size_t blocks = delay_prior::blocks;
    using response = delay_prior::response;

    struct change {
        binary_chirp chirp;
        //! Its quarter turns in each block, and by how many that is more than in the block before.
        std::array<uint8_t, blocks> turns;
        std::array<uint8_t, blocks> rises;
    };
    struct choice {
        //! The correlation of neighbouring blocks. Its size tells how smooth the channel is, and
        //! its phase the mean delay.
        sample step;
        float smoothness;
        std::array<const change*, 2> replicas;
    };

    void observe(const user_estimate& user, const residuals& slots);
    //! Sets d_choices to the changes that leave the mean delay near, with their smoothness.
    void screen();
    //! Keeps the unchanged word, and the smoothest changes under which its twin stays its twin.
    void keep_finalists(const user_estimate& user);
    //! Writes the channel under one choice, less its mean delay, into that lane of d_changed.
    void apply_choice(size_t lane);

    const patch_format& d_format;
    delay_prior d_prior;
    notch_estimator d_notch;
    std::optional<delay_prior> d_notched_prior;
    //! The two lowest bits of a change's number give the phase of the highest index bit.
    std::vector<change> d_changes;
    simd::aligned_floats d_flat;
    int d_replicas = 1;
    int d_antennas = 1;
    //! [replica][antenna]: the channel as read, in units of the noise.
    std::vector<response> d_seen;
    //! [replica][antenna][block][2][choice]
    simd::aligned_floats d_changed;
    std::vector<choice> d_choices;
    std::vector<chirp_hypothesis> d_hypotheses;
};

} // namespace gr::ura
