// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/energy_detector.h"
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/statistics.h>

namespace gr::ura {

namespace {

// By effort: slots this many standard deviations above the noise are searched deeper.
constexpr std::array<float, 3> worthwhile_excess{ 1, 0.75F, -INFINITY };
// The quietest of 64 empty slots lies about 2.4 standard deviations under their mean. A slot within
// this many of the quietest is taken to hold too little for the narrowest search, which needs
// about 5.
constexpr float quiet_deviations = 4.5F;
// A slot is mostly distortion if it holds this many times the energy that is unexplained.
constexpr float mostly_distortion = 1.5F;
// The median of fewer slots is too uncertain to serve as the level of the noise.
constexpr size_t fewest_slots_for_noise = 16;

} // namespace

bool energy_detector::is_among_quietest(uint32_t slot) const
{
    const float quietest = d_residuals.least_energy();
    const float deviation = quietest / std::sqrt(d_residuals.dimensions());
    if (!d_residuals.gain_is_known()) {
        return size_t(d_residuals.format().slot_count()) >= fewest_slots_for_noise &&
               d_residuals.energy(slot) < quietest + quiet_deviations * deviation;
    }
    // A slot within half a user's energy of the quietest has the least load. That can be told only
    // if half a user is three standard deviations of the noise.
    const float half_user = float(d_residuals.format().slot_length()) / 2;
    return d_residuals.energy(slot) < quietest + half_user && half_user > 3 * deviation;
}

void energy_detector::measure(subtracted_users& users)
{
    d_residuals.assess_antennas();
    d_unexplained.resize(users.slot_count());
    d_energies.assign(users.slot_count(), 0);
    for (uint32_t slot = 0; slot < users.slot_count(); slot++) {
        d_unexplained[slot] = d_residuals.noise_energy(slot);
        for (const auto [index, replica] : users.in_slot(slot)) {
            d_energies[slot] +=
                users[index].power(replica) * float(d_residuals.format().slot_length());
        }
    }
    discount_distortion(d_unexplained, d_energies, d_residuals.dimensions());
    d_energies = d_unexplained;
    const power_spread spread = spread_of(d_energies, d_residuals.dimensions());
    d_empty_energy =
        spread.exceeds_noise || d_energies.size() < fewest_slots_for_noise ? 0 : spread.median;
}

bool energy_detector::is_mostly_distortion(uint32_t slot) const
{
    return d_residuals.energy(slot) > mostly_distortion * d_unexplained[slot];
}

bool energy_detector::looks_empty(uint32_t slot, effort level) const
{
    const float excess = std::min(d_residuals.energy(slot), d_unexplained[slot]) - d_empty_energy;
    const float deviation = d_empty_energy / std::sqrt(d_residuals.dimensions());
    // A user of known gain brings a known energy.
    const float least = d_residuals.gain_is_known()
                            ? 0.7F * float(d_residuals.format().slot_length()) - 4 * deviation
                            : -INFINITY;
    return excess < least ||
           (deviation > 0 && excess < worthwhile_excess[size_t(level)] * deviation);
}

} // namespace gr::ura
