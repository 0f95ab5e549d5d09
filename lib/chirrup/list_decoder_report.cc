// SPDX-License-Identifier: GPL-3.0-or-later
// Which of the arrivals that the list decoder has peeled are users.
#include "chirrup/list_decoder.h"

#include <algorithm>

namespace gr::ura {

namespace {

// A word that its second slot holds at this many times the noise is no ghost of the first.
constexpr float confirming_snr = 14;
// From this m, this many rows of P hold 18 bits.
constexpr int distinctive_rows = 4;
constexpr int distinctive_rows_from = 7;

} // namespace

patch_result list_decoder::collect()
{
    std::vector<uint32_t> found;
    patch_result result;
    d_residuals.assess_antennas();
    result.dimensions = d_residuals.dimensions();
    for (uint32_t slot = 0; slot < d_members.size(); slot++) {
        result.residual_power.push_back(d_residuals.noise_energy(slot) *
                                        d_residuals.power_per_energy());
        for (const auto [index, side] : d_members[slot]) {
            arrival& user = d_arrivals[index];
            if (side == 0 && !is_shadow(index)) {
                d_residuals.reweigh(user);
                if (user.evidence > d_report_threshold && user.handicap == 0 &&
                    !d_residuals.is_everywhere(user) && !is_ghost(index)) {
                    found.push_back(index);
                }
            }
        }
    }
    std::ranges::stable_sort(found, std::greater(),
                             [&](uint32_t index) { return d_arrivals[index].evidence; });
    for (const uint32_t index : found) {
        result.pieces.push_back(d_residuals.piece_of(d_arrivals[index]));
    }
    d_reported = std::move(found);
    if (d_has_delay) {
        result.rivals = rival_readings();
    }
    return result;
}

bool list_decoder::are_lookalikes(const placement& a, const placement& b) const
{
    // Under delays, what a strong user's fit leaves is read as chirps with its rows, which two
    // users would share only by a rare chance.
    if (!d_has_delay || d_format.m() < distinctive_rows_from) {
        return a.chirp == b.chirp;
    }
    return std::equal(a.chirp.rows.begin(),
                      a.chirp.rows.begin() +
                          std::max(distinctive_rows, d_format.m() - relabeller::top_bits),
                      b.chirp.rows.begin());
}

bool list_decoder::is_shadow(uint32_t index) const
{
    // Two users with one piece are one entry of the list.
    const arrival& user = d_arrivals[index];
    return std::ranges::any_of(user.sides, [&](const arrival::side& side) {
        return std::ranges::any_of(d_members[side.where.slot], [&](const member& each) {
            const arrival& other = d_arrivals[each.arrival];
            return are_lookalikes(side.where, other.sides[each.side].where) &&
                   other.handicap == 0 &&
                   std::pair(other.power(0) + other.power(1), index) >
                       std::pair(user.power(0) + user.power(1), each.arrival);
        });
    });
}

bool list_decoder::is_ghost(uint32_t index)
{
    // A ghost owes nearly all its evidence to one slot, where it is part of a member's distortion.
    const arrival& user = d_arrivals[index];
    const auto snr_of = [&](int side) {
        return user.power(side) * float(d_format.slot_length()) * d_residuals.dimensions() /
               d_residuals.noise_energy(user.sides[side].where.slot);
    };
    const int own = snr_of(0) > snr_of(1) ? 0 : 1;
    const uint32_t slot = user.sides[own].where.slot;
    bool is_suspect = snr_of(1 - own) < confirming_snr;
    std::vector<const float*> stronger;
    std::vector<uint32_t> weak;
    for (const auto [other_index, side] : d_members[slot]) {
        const arrival& other = d_arrivals[other_index];
        if (other.power(side) > ghost_test::least_ratio * user.power(own)) {
            stronger.push_back(other.sides[side].word.data());
            // Or it has both slots of that member, whose distortion is alike in the two.
            is_suspect =
                is_suspect || other.sides[1 - side].where.slot == user.sides[1 - own].where.slot;
        } else {
            weak.push_back(other_index);
        }
    }
    if (stronger.empty() || !is_suspect) {
        return false;
    }
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.restore(d_arrivals[each]); });
    const bool explained =
        d_ghost_test.explains(user.sides[own].word.data(), d_residuals.slot(slot), stronger);
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.subtract(d_arrivals[each]); });
    return explained;
}

} // namespace gr::ura
