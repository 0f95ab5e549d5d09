// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/subtracted_users.h"
#include "chirrup/multipath_resolver.h"

#include <numeric>

namespace gr::ura {

namespace {

// Chirps in one slot are nearly orthogonal, so their fits settle in a few sweeps. This bounds them.
constexpr int most_refit_sweeps = 12;
// Four times the load at which a slot of 256 samples still decodes. It bounds the cost of a sweep.
constexpr size_t most_occupants = 64;
// A user that fits worse once it is subtracted, as the echo of another can, would be subtracted and
// added back for ever. It is refused after this many times.
constexpr int most_rejections = 2;
// From this m, this many rows of P hold 18 bits or more, which two users share only by a rare
// chance.
constexpr int distinctive_rows = 4;
constexpr int distinctive_rows_from = 7;

} // namespace

subtracted_users::subtracted_users(residuals& slots, slot_schedule& schedule, bool has_delay)
    : d_residuals(slots),
      d_schedule(schedule),
      d_has_delay(has_delay),
      d_occupants(slots.format().slot_count())
{
}

void subtracted_users::clear()
{
    d_rejected.clear();
    d_unused.resize(d_users.size());
    std::iota(d_unused.rbegin(), d_unused.rend(), 0);
    for (uint32_t slot = 0; slot < slot_count(); slot++) {
        d_occupants[slot].clear();
        d_schedule.mark_changed(slot);
    }
}

bool subtracted_users::subtract(user_estimate& candidate)
{
    const size_t capacity =
        std::min<size_t>(d_residuals.format().slot_length() / 2, most_occupants);
    for (const user_estimate::replica& replica : candidate.replicas) {
        if (d_occupants[replica.where.slot].size() >= capacity) {
            return false;
        }
    }
    if (d_unused.empty()) {
        d_unused.push_back(uint32_t(d_users.size()));
        d_users.emplace_back();
    }
    const uint32_t index = d_unused.back();
    d_unused.pop_back();
    user_estimate& user = d_users[index];
    std::swap(user, candidate);
    d_residuals.subtract(user);
    for (int replica = 0; replica < 2; replica++) {
        // With only one replica fitted to its paths, the two would seem to be of different users.
        for (int round = 0;
             d_has_delay && round < most_refit_sweeps && d_residuals.refit(user.replicas[replica]);
             round++) {
        }
        d_occupants[user.replicas[replica].where.slot].push_back({ index, replica });
        d_schedule.mark_changed(user.replicas[replica].where.slot);
    }
    return true;
}

void subtracted_users::put_back(uint32_t index)
{
    d_residuals.restore(d_users[index]);
    for (const user_estimate::replica& replica : d_users[index].replicas) {
        std::erase_if(d_occupants[replica.where.slot],
                      [&](const occupant& each) { return each.user == index; });
        d_schedule.mark_changed(replica.where.slot);
    }
    d_rejected.push_back(d_users[index].replicas[0].where);
    d_unused.push_back(index);
}

bool subtracted_users::was_put_back_too_often(const user_estimate& candidate) const
{
    return std::ranges::count(d_rejected, candidate.replicas[0].where) >= most_rejections;
}

void subtracted_users::refit(uint32_t slot)
{
    // Gauss-Seidel sweeps converge on the joint least-squares fit.
    bool moving = true;
    for (int sweep = 0; sweep < most_refit_sweeps && moving; sweep++) {
        moving = false;
        for (const auto [index, replica] : d_occupants[slot]) {
            moving = d_residuals.refit(d_users[index].replicas[replica]) || moving;
        }
    }
    for (const occupant& each : d_occupants[slot]) {
        d_residuals.reevaluate(d_users[each.user]);
    }
}

bool subtracted_users::is_near_copy(const occupant& each, const placement& where) const
{
    const binary_chirp& own = d_users[each.user].replicas[each.replica].where.chirp;
    if (!d_has_delay || d_residuals.format().m() < distinctive_rows_from) {
        return own == where.chirp;
    }
    // Under delays, the error of a strong user's fit is read as chirps with the same low rows of P.
    const int rows =
        std::max(distinctive_rows, d_residuals.format().m() - multipath_resolver::top_bits);
    return std::equal(own.rows.begin(), own.rows.begin() + rows, where.chirp.rows.begin());
}

bool subtracted_users::is_duplicate(uint32_t index) const
{
    const user_estimate& user = d_users[index];
    return std::ranges::any_of(user.replicas, [&](const user_estimate::replica& replica) {
        return std::ranges::any_of(d_occupants[replica.where.slot], [&](const occupant& each) {
            const user_estimate& other = d_users[each.user];
            // Of two that are equally strong, the one with the lower index stays.
            return is_near_copy(each, replica.where) && other.crc_penalty == 0 &&
                   std::pair(other.power(0) + other.power(1), index) >
                       std::pair(user.power(0) + user.power(1), each.user);
        });
    });
}

} // namespace gr::ura
