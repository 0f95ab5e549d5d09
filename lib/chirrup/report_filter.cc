// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/report_filter.h"

namespace gr::ura {

namespace {

// A word that also stands in its weaker slot at this many times the noise is a user, and not the
// distortion of another. Noise gives that with the chance exp(-14), or once in a million.
constexpr float confirming_snr = 14;

} // namespace

report_filter::report_filter(residuals& slots, float threshold)
    : d_residuals(slots),
      d_threshold(threshold),
      d_distortion_test(slots.format().slot_length(), slots.antennas())
{
}

std::vector<uint32_t> report_filter::report(subtracted_users& users, patch_result& result)
{
    std::vector<uint32_t> found;
    d_residuals.assess_antennas();
    result.dimensions = d_residuals.dimensions();
    for (uint32_t slot = 0; slot < users.slot_count(); slot++) {
        result.residual_power.push_back(d_residuals.noise_energy(slot) *
                                        d_residuals.power_per_energy());
        for (const auto [index, replica] : users.in_slot(slot)) {
            user_estimate& user = users[index];
            if (replica == 0 && !users.is_duplicate(index)) {
                d_residuals.reevaluate(user);
                if (user.llr > d_threshold && user.crc_penalty == 0 &&
                    !d_residuals.is_in_every_slot(user) && !is_distortion(users, user)) {
                    found.push_back(index);
                }
            }
        }
    }
    std::ranges::stable_sort(found, std::greater(), [&](uint32_t each) { return users[each].llr; });
    for (const uint32_t index : found) {
        result.fragments.push_back(d_residuals.fragment_of(users[index]));
    }
    return found;
}

bool report_filter::is_distortion(subtracted_users& users, const user_estimate& user)
{
    // Distortion owes nearly all its log-likelihood ratio to the slot of the user who causes it.
    const auto snr_of = [&](int replica) {
        return user.power(replica) * float(d_residuals.format().slot_length()) *
               d_residuals.dimensions() /
               d_residuals.noise_energy(user.replicas[replica].where.slot);
    };
    const int own = snr_of(0) > snr_of(1) ? 0 : 1;
    const uint32_t slot = user.replicas[own].where.slot;
    bool is_suspect = snr_of(1 - own) < confirming_snr;
    std::vector<const float*> stronger;
    std::vector<uint32_t> weak;
    for (const auto [other_index, replica] : users.in_slot(slot)) {
        const user_estimate& other = users[other_index];
        if (other.power(replica) > distortion_test::least_ratio * user.power(own)) {
            stronger.push_back(other.replicas[replica].word.data());
            // A word that shares both slots with that occupant is suspect too, since the occupant's
            // distortion is alike in the two.
            is_suspect = is_suspect || other.replicas[1 - replica].where.slot ==
                                           user.replicas[1 - own].where.slot;
        } else {
            weak.push_back(other_index);
        }
    }
    if (stronger.empty() || !is_suspect) {
        return false;
    }
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.restore(users[each]); });
    const bool explained = d_distortion_test.explains(user.replicas[own].word.data(),
                                                      d_residuals.slot(slot), stronger);
    std::ranges::for_each(weak, [&](uint32_t each) { d_residuals.subtract(users[each]); });
    return explained;
}

} // namespace gr::ura
