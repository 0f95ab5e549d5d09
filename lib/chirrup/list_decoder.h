// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/energy_detector.h"
#include "chirrup/multipath_corrector.h"
#include "chirrup/report_filter.h"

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
    patch_result finish(effort level);
    //! Works through the schedule. True if it stopped at a limit on its work.
    bool cancel_users(effort level);
    //! Refits a slot's occupants, and adds back or corrects those that no longer fit.
    void review(uint32_t slot);
    bool deserves_wider_search(uint32_t slot, effort level, int depth);
    //! True if it subtracted a user.
    bool search(uint32_t slot, const search_width& width, effort level);

    bool d_has_delay;
    residuals d_residuals;
    float d_cancel_threshold;
    slot_schedule d_schedule;
    subtracted_users d_users;
    energy_detector d_detector;
    fold_search d_search;
    multipath_resolver d_resolver;
    user_proposer d_proposer;
    multipath_corrector d_corrector;
    report_filter d_filter;
    //! The schedule's count of changes when the detector last measured the slots.
    uint64_t d_measured_at = 0;
    //! The searches so far at each depth, and the user behind each fragment of the last result.
    std::vector<int> d_visits;
    std::vector<uint32_t> d_reported;
};

} // namespace gr::ura
