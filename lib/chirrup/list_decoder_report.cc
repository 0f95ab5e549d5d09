// SPDX-License-Identifier: GPL-3.0-or-later
// Which of the words that the list decoder has subtracted are reported.
#include "chirrup/list_decoder.h"

#include <algorithm>

namespace gr::ura {

namespace {

// A word that also stands in its weaker slot at this many times the noise is a user, and not the
// distortion of another. Noise gives that with the chance exp(-14), or once in a million.
constexpr float confirming_snr = 14;
// From this m, this many rows of P hold 18 bits or more, which two users share only by a rare
// chance.
constexpr int distinctive_rows = 4;
constexpr int distinctive_rows_from = 7;

} // namespace

patch_result list_decoder::collect()
{
    std::vector<uint32_t> found;
    patch_result result;
    d_residuals.assess_antennas();
    result.dimensions = d_residuals.dimensions();
    for (uint32_t slot = 0; slot < d_occupants.size(); slot++) {
        result.residual_power.push_back(d_residuals.noise_energy(slot) *
                                        d_residuals.power_per_energy());
        for (const auto [index, replica] : d_occupants[slot]) {
            user_estimate& user = d_users[index];
            if (replica == 0 && !is_duplicate(index)) {
                d_residuals.reevaluate(user);
                if (user.log_likelihood_ratio > d_report_threshold && user.crc_penalty == 0 &&
                    !d_residuals.is_in_every_slot(user) && !is_distortion(index)) {
                    found.push_back(index);
                }
            }
        }
    }
    std::ranges::stable_sort(found, std::greater(),
                             [&](uint32_t index) { return d_users[index].log_likelihood_ratio; });
    for (const uint32_t index : found) {
        result.fragments.push_back(d_residuals.fragment_of(d_users[index]));
    }
    d_reported = std::move(found);
    if (d_has_delay) {
        result.alternatives = alternatives();
    }
    return result;
}

bool list_decoder::are_near_copies(const placement& a, const placement& b) const
{
    // Under delays, what a strong user's fit leaves is read as chirps with its rows, which two
    // users would share only by a rare chance.
    if (!d_has_delay || d_format.m() < distinctive_rows_from) {
        return a.chirp == b.chirp;
    }
    return std::equal(a.chirp.rows.begin(),
                      a.chirp.rows.begin() +
                          std::max(distinctive_rows, d_format.m() - multipath_resolver::top_bits),
                      b.chirp.rows.begin());
}

bool list_decoder::is_duplicate(uint32_t index) const
{
    // Two users with one fragment are one entry of the list.
    const user_estimate& user = d_users[index];
    return std::ranges::any_of(user.replicas, [&](const user_estimate::replica& replica) {
        return std::ranges::any_of(d_occupants[replica.where.slot], [&](const occupant& each) {
            const user_estimate& other = d_users[each.user];
            return are_near_copies(replica.where, other.replicas[each.replica].where) &&
                   other.crc_penalty == 0 &&
                   std::pair(other.power(0) + other.power(1), index) >
                       std::pair(user.power(0) + user.power(1), each.user);
        });
    });
}

bool list_decoder::is_distortion(uint32_t index)
{
    // Distortion owes nearly all its log-likelihood ratio to the slot of the user who causes it.
    const user_estimate& user = d_users[index];
    const auto snr_of = [&](int replica) {
        return user.power(replica) * float(d_format.slot_length()) * d_residuals.dimensions() /
               d_residuals.noise_energy(user.replicas[replica].where.slot);
    };
    const int own = snr_of(0) > snr_of(1) ? 0 : 1;
    const uint32_t slot = user.replicas[own].where.slot;
    bool is_suspect = snr_of(1 - own) < confirming_snr;
    std::vector<const float*> stronger;
    std::vector<uint32_t> weak;
    for (const auto [other_index, replica] : d_occupants[slot]) {
        const user_estimate& other = d_users[other_index];
        if (other.power(replica) > distortion_test::least_ratio * user.power(own)) {
            stronger.push_back(other.replicas[replica].word.data());
            // Or it has both slots of that occupant, whose distortion is alike in the two.
            is_suspect = is_suspect || other.replicas[1 - replica].where.slot ==
                                           user.replicas[1 - own].where.slot;
        } else {
            weak.push_back(other_index);
        }
    }
    if (stronger.empty() || !is_suspect) {
        return false;
    }
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.restore(d_users[each]); });
    const bool explained = d_distortion_test.explains(user.replicas[own].word.data(),
                                                      d_residuals.slot(slot), stronger);
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.subtract(d_users[each]); });
    return explained;
}

} // namespace gr::ura
