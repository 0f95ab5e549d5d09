// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/multipath_resolver.h"
#include "chirrup/slot_schedule.h"
#include <gnuradio/ura/chirp/delay_resolver.h>
#include <gnuradio/ura/chirp/distortion_test.h>
#include <gnuradio/ura/coding/crc.h>

namespace gr::ura {

/*!
 * \brief Our decoder of a patch, by successive interference cancellation.
 *
 * A chirp that is found in one slot names its twin slot and the chirp that must stand there. It is
 * accepted on the log-likelihood ratio of both, and subtracted from both, and both are then
 * searched again. Searches widen only when no slot yields to a narrower one. Users whom the cleaner
 * slots no longer support are added back. docs/receivers/chirrup.md explains the steps.
 */
class list_decoder : public patch_decoder
{
public:
    //! `check` is the CRC that each fragment must pass; one of width 0 if there is none.
    list_decoder(const patch_format& format, const crc& check, const decoder_options& options);

    patch_result decode(patch_samples samples, effort level) override;
    patch_result deepen(effort level) override;
    patch_result resume(std::span<const alternative> corrections, effort level) override;

private:
    //! In nats. A decision about a user is reversed only by this margin, so that none oscillates.
    static constexpr float hysteresis = 2;
    //! The hypotheses of a delayed word that are evaluated further.
    static constexpr int hypothesis_count = 4;

    struct occupant {
        uint32_t user;
        int replica;
    };

    void start(patch_samples samples);
    patch_result finish(effort level);
    bool cancel_users(effort level);
    patch_result collect();

    //! Such a slot is most likely empty, so its search waits until looks_empty() can judge it.
    bool is_among_quietest(uint32_t slot) const;
    void find_unexplained();
    bool looks_empty(uint32_t slot, effort level, int depth);
    //! True if it subtracted a user.
    bool search(uint32_t slot, const search_width& width, effort level);
    //! Leaves the likeliest user in d_candidate, and says whether it passes the threshold.
    bool propose(const chirp_guess& guess, uint32_t slot);
    //! Whether its first slot alone shows that a word is there.
    bool first_slot_suffices(const user_estimate& candidate) const;
    void evaluate(user_estimate& candidate, const placement& one, float delay);
    void correct_near_miss();
    bool passes_check(const placement& one);
    bool accept();
    //! Refits a slot's occupants, and adds back or corrects those that no longer fit.
    void review(uint32_t slot);
    //! Whether multipath may have made its word look like another.
    bool is_in_doubt(const user_estimate& user) const;
    std::span<const chirp_hypothesis> hypotheses_of(uint32_t index);
    void replace(uint32_t index, const chirp_hypothesis& hypothesis, int multipath_checks);
    bool correct_multipath(uint32_t index);
    std::vector<alternative> alternatives();
    bool are_near_copies(const placement& a, const placement& b) const;
    bool is_duplicate(uint32_t index) const;
    bool is_distortion(uint32_t index);
    void put_back(uint32_t index);
    void reschedule(uint32_t slot);

    const patch_format& d_format;
    crc d_check;
    bool d_has_delay;
    residuals d_residuals;
    fold_search d_search;
    fold_search d_error_search;
    delay_resolver d_delays;
    multipath_resolver d_multipath;
    distortion_test d_distortion_test;
    slot_schedule d_schedule;
    //! The log-likelihood ratio needed to be subtracted, and to be reported.
    float d_cancel_threshold;
    float d_report_threshold;
    size_t d_slot_capacity;

    //! Users and their buffers are kept from frame to frame; d_unused lists the free ones.
    std::vector<user_estimate> d_users;
    std::vector<uint32_t> d_unused;
    std::vector<std::vector<occupant>> d_occupants;
    //! Users that were put back, once for each time.
    std::vector<placement> d_rejected;
    //! Slots that changed since their occupants were last refitted and evaluated.
    std::vector<uint8_t> d_changed;
    //! The energy of an empty slot, 0 if that cannot be told, or nothing if slots have changed.
    std::optional<float> d_empty_energy;

    //! The searches so far at each depth, and the user behind each fragment of the last result.
    std::vector<int> d_visits;
    std::vector<uint32_t> d_reported;

    user_estimate d_candidate;
    user_estimate d_challenger;
    bit_vector d_bits;
    std::vector<float> d_energies;
    //! Each slot's energy, less the distortion of its occupants.
    std::vector<float> d_unexplained;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_combined;
};

} // namespace gr::ura
