// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/multipath_resolver.h"
#include <gnuradio/ura/coding/crc.h>

namespace gr::ura {

//! Makes the likeliest user of a chirp that a search found, by weighing its delays and near misses.
//! A user that it returns is valid until the next call.
class user_proposer
{
public:
    //! The hypotheses of a delayed word that are evaluated further.
    static constexpr int hypothesis_count = 4;

    //! `threshold` is the log-likelihood ratio that a user needs to be subtracted.
    user_proposer(const crc& check,
                  const residuals& slots,
                  multipath_resolver& multipath,
                  double max_delay,
                  float threshold);

    //! Null if even the likeliest user does not pass the threshold.
    user_estimate* propose(const chirp_guess& guess, uint32_t slot);
    //! The user of exactly this hypothesis, however unlikely.
    user_estimate& user_of(const chirp_hypothesis& hypothesis, uint32_t slot);

    bool has_check() const { return d_check.width() > 0; }
    bool passes_check(const placement& one);

private:
    void evaluate(user_estimate& user, const placement& one, float delay);
    //! Makes this user the candidate, if it is likelier than the present one.
    void challenge(const placement& one, float delay);
    void correct_near_miss();
    //! Whether the candidate's first slot alone shows that a word is there.
    bool first_slot_suffices() const;

    crc d_check;
    const residuals& d_residuals;
    multipath_resolver& d_multipath;
    bool d_has_delay;
    float d_threshold;
    delay_resolver d_delays;
    fold_search d_error_search;
    user_estimate d_candidate;
    user_estimate d_challenger;
    bit_vector d_bits;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_combined;
};

} // namespace gr::ura
