// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/subtracted_users.h"
#include "chirrup/user_proposer.h"

namespace gr::ura {

//! Replaces a subtracted user whose word multipath has made look like another.
class multipath_corrector
{
public:
    multipath_corrector(residuals& slots,
                        slot_schedule& schedule,
                        subtracted_users& users,
                        user_proposer& proposer,
                        multipath_resolver& resolver);

    //! Replaces the first of a slot's occupants that has a better hypothesis, if any has.
    void correct_slot(uint32_t slot);
    //! Other hypotheses of the users who are in doubt, for the parity and the CRC to choose from.
    std::vector<alternative> alternatives(std::span<const uint32_t> reported);
    //! Replaces the reported users by the alternatives that were chosen.
    void apply(std::span<const alternative> corrections, std::span<const uint32_t> reported);

private:
    bool is_in_doubt(const user_estimate& user) const;
    std::span<const chirp_hypothesis> hypotheses_of(uint32_t index);
    bool correct(uint32_t index);
    //! Has every user checked again, since the resolver's prior has changed.
    void reopen_checks();
    void replace(uint32_t index, chirp_hypothesis hypothesis, int multipath_checks);

    residuals& d_residuals;
    slot_schedule& d_schedule;
    subtracted_users& d_users;
    user_proposer& d_proposer;
    multipath_resolver& d_resolver;
};

} // namespace gr::ura
