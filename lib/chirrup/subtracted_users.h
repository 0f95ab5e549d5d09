// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/residuals.h"
#include "chirrup/slot_schedule.h"

namespace gr::ura {

//! The users who are subtracted from a patch, and the slots that they occupy. Each slot that gains
//! or loses one is marked as changed in the schedule.
class subtracted_users
{
public:
    //! In nats. A decision about a user is reversed only by this margin, so that none oscillates.
    static constexpr float hysteresis = 2;

    struct occupant {
        uint32_t user;
        int replica;
    };

    subtracted_users(residuals& slots, slot_schedule& schedule, bool has_delay);

    void clear();
    user_estimate& operator[](uint32_t index) { return d_users[index]; }
    bool contains(uint32_t index) const { return std::ranges::count(d_unused, index) == 0; }
    uint32_t slot_count() const { return uint32_t(d_occupants.size()); }
    const std::vector<occupant>& in_slot(uint32_t slot) const { return d_occupants[slot]; }

    //! Takes over `candidate`'s contents and subtracts it. False if one of its slots is full.
    bool subtract(user_estimate& candidate);
    void put_back(uint32_t index);
    bool was_put_back_too_often(const user_estimate& candidate) const;
    //! Refits the channels of a slot's occupants, and updates their log-likelihood ratios.
    void refit(uint32_t slot);

    //! Whether an occupant's word is so like this one that both must come from one user.
    bool is_near_copy(const occupant& each, const placement& where) const;
    //! Whether a stronger user who passes the CRC has a near copy of its word.
    bool is_duplicate(uint32_t index) const;

private:
    residuals& d_residuals;
    slot_schedule& d_schedule;
    bool d_has_delay;
    //! Users and their buffers are kept from frame to frame; d_unused lists the free ones.
    std::vector<user_estimate> d_users;
    std::vector<uint32_t> d_unused;
    std::vector<std::vector<occupant>> d_occupants;
    //! Users that were put back, once for each time.
    std::vector<placement> d_rejected;
};

} // namespace gr::ura
