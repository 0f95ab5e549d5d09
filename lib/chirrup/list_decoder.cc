// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/list_decoder.h"
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numbers>
#include <utility>

namespace gr::ura {

namespace {

struct search_depth {
    search_width width;
    //! The searches allowed at this depth, for each slot of the patch. They bound the work.
    int visits;
};

// Each depth costs about four times the one before.
constexpr std::array<search_depth, 5> depths{ { { { 1, 1, 1 }, 128 },
                                                { { 4, 3, 2 }, 32 },
                                                { { 16, 10, 4 }, 24 },
                                                { { 32, 40, 8 }, 12 },
                                                { { 64, 160, 16 }, 6 } } };
// By effort: how many of those depths are used.
constexpr std::array<int, 3> depths_used{ 2, 3, 5 };
// By effort: slots this many standard deviations above the noise are searched deeper.
constexpr std::array<float, 3> worthwhile_excess{ 1, 0.75F, -INFINITY };
// By effort: under delays, a chirp is followed into its twin slot only if its own slot gives this
// share of the threshold. Four in five descents on noise stay under 0.8, and among 7500 faded users
// at 18 dB that lost none.
constexpr std::array<float, 3> promising_share{ 0.8F, 0.8F, 0 };
// The quietest of 64 empty slots lies about 2.4 standard deviations under their mean. A slot within
// this many of the quietest is taken to hold too little for the narrowest search, which needs
// about 5.
constexpr float quiet_deviations = 4.5F;
// A slot is mostly distortion if it holds this many times the energy that is unexplained.
constexpr float mostly_distortion = 1.5F;
// The median of fewer slots is too uncertain to serve as the level of the noise.
constexpr size_t fewest_slots_for_noise = 16;

// Margins in nats, over the log-likelihood ratio that the best of all words would draw from noise.
// A wrong user is added back later, so cancelling can be bolder than reporting. A code with a CRC
// is meant to give almost no false messages, and 9 nats divide them by 8000.
constexpr double cancel_margin = -3;
constexpr double report_margin = 0;
constexpr double checked_report_margin = 9;
// From this m a search sees only a small part of the words. In shorter slots it does find the best
// word in noise, so the threshold rises by this many nats for each halving of the slot.
constexpr int sparse_search_from = 8;
constexpr double margin_for_each_halving = 1.25;

// Chirps in one slot are nearly orthogonal, so their fits settle in a few sweeps. This bounds them.
constexpr int most_refit_sweeps = 12;
// Four times the load at which a slot of 256 samples still decodes. It bounds the cost of a sweep.
constexpr size_t most_occupants = 64;

float threshold(const patch_format& format,
                int check_bits,
                const residuals& slots,
                double max_delay,
                double margin)
{
    const double log_words = (format.bit_count() - check_bits) * std::numbers::ln2 +
                             std::log(distinct_delays(max_delay));
    const double thoroughness =
        margin_for_each_halving * std::max(0, sparse_search_from - format.m());
    const double log_odds = std::max(log_words + margin + thoroughness, 1.0);
    return float(slots.gain_is_known() ? log_odds
                                       : gamma_threshold(2 * slots.antennas(), log_odds));
}

} // namespace

list_decoder::list_decoder(const patch_format& format,
                           const crc& check,
                           const decoder_options& options)
    : d_format(format),
      d_check(check),
      d_has_delay(options.max_delay > 0),
      d_residuals(format, options),
      d_search(format.m(), format.real(), d_residuals.antennas(), options.max_delay),
      d_error_search(format.m(), format.real()),
      d_delays(format.m(), format.real(), d_residuals.antennas(), options.max_delay),
      d_multipath(format),
      d_distortion_test(format.slot_length(), d_residuals.antennas()),
      d_schedule(format.slot_count(), depths.size()),
      d_cancel_threshold(
          threshold(format, check.width(), d_residuals, options.max_delay, cancel_margin)),
      d_report_threshold(threshold(format,
                                   check.width(),
                                   d_residuals,
                                   options.max_delay,
                                   check.width() > 0 ? checked_report_margin : report_margin)),
      d_slot_capacity(std::min<size_t>(format.slot_length() / 2, most_occupants)),
      d_occupants(format.slot_count()),
      d_changed(format.slot_count()),
      d_energies(format.slot_count()),
      d_unexplained(format.slot_count()),
      d_flat(size_t(2) * format.slot_length()),
      d_combined(d_flat.size())
{
}

patch_result list_decoder::decode(patch_samples samples, effort level)
{
    start(samples);
    return finish(level);
}

patch_result list_decoder::deepen(effort level)
{
    for (uint32_t slot = 0; slot < d_occupants.size(); slot++) {
        d_schedule.put(slot, 1);
    }
    return finish(level);
}

patch_result list_decoder::finish(effort level)
{
    const bool capped = cancel_users(level);
    patch_result result = collect();
    result.capped = capped;
    return result;
}

void list_decoder::start(patch_samples samples)
{
    d_residuals.load(samples);
    d_visits.assign(depths.size(), 0);
    d_rejected.clear();
    d_multipath.forget_notch();
    d_unused.clear();
    for (auto index = uint32_t(d_users.size()); index-- > 0;) {
        d_unused.push_back(index);
    }
    for (uint32_t slot = 0; slot < d_occupants.size(); slot++) {
        d_occupants[slot].clear();
        reschedule(slot);
    }
}

bool list_decoder::cancel_users(effort level)
{
    bool capped = false;
    while (const auto visit = d_schedule.take()) {
        const auto [slot, depth] = *visit;
        if (++d_visits[depth] > depths[depth].visits * d_format.slot_count()) {
            capped = true;
            continue;
        }
        review(slot);
        if (d_residuals.energy(slot) == 0 || (depth > 0 && looks_empty(slot, level, depth))) {
            continue;
        }
        const bool is_put_off = depth == 0 && is_among_quietest(slot);
        if ((is_put_off || !search(slot, depths[depth].width, level)) &&
            depth + 1 < depths_used[size_t(level)]) {
            d_schedule.put(slot, depth + 1);
        }
    }
    return capped;
}

bool list_decoder::is_among_quietest(uint32_t slot) const
{
    const float quietest = d_residuals.least_energy();
    const float deviation = quietest / std::sqrt(d_residuals.dimensions());
    if (!d_residuals.gain_is_known()) {
        return d_occupants.size() >= fewest_slots_for_noise &&
               d_residuals.energy(slot) < quietest + quiet_deviations * deviation;
    }
    // A slot within half a user's energy of the quietest has the least load. That can be told only
    // if half a user is three standard deviations of the noise.
    const float half_user = float(d_format.slot_length()) / 2;
    return d_residuals.energy(slot) < quietest + half_user && half_user > 3 * deviation;
}

void list_decoder::find_unexplained()
{
    for (uint32_t slot = 0; slot < d_occupants.size(); slot++) {
        d_unexplained[slot] = d_residuals.noise_energy(slot);
        d_energies[slot] = 0;
        for (const auto [index, replica] : d_occupants[slot]) {
            d_energies[slot] += d_users[index].power(replica) * float(d_format.slot_length());
        }
    }
    discount_distortion(d_unexplained, d_energies, d_residuals.dimensions());
}

bool list_decoder::looks_empty(uint32_t slot, effort level, int depth)
{
    if (!d_empty_energy) {
        d_residuals.assess_antennas();
        find_unexplained();
        d_energies = d_unexplained;
        const power_spread spread = spread_of(d_energies, d_residuals.dimensions());
        d_empty_energy =
            spread.exceeds_noise || d_energies.size() < fewest_slots_for_noise ? 0 : spread.median;
    }
    // Even a high effort spends its deepest searches on noise alone, and not on distortion.
    if (depth >= depths_used[size_t(effort::normal)] &&
        d_residuals.energy(slot) > mostly_distortion * d_unexplained[slot]) {
        return true;
    }
    const float excess = std::min(d_residuals.energy(slot), d_unexplained[slot]) - *d_empty_energy;
    const float deviation = *d_empty_energy / std::sqrt(d_residuals.dimensions());
    // A user of known gain brings a known energy.
    const float least = d_residuals.gain_is_known()
                            ? 0.7F * float(d_format.slot_length()) - 4 * deviation
                            : -INFINITY;
    return excess < least ||
           (deviation > 0 && excess < worthwhile_excess[size_t(level)] * deviation);
}

bool list_decoder::search(uint32_t slot, const search_width& width, effort level)
{
    // The energy that a chirp must explain to have that share of the threshold in this slot alone.
    const float needed = d_has_delay ? promising_share[size_t(level)] * d_cancel_threshold : 0;
    const float least =
        -std::expm1(-needed / d_residuals.dimensions()) * d_residuals.noise_energy(slot);
    const float* z = d_residuals.slot(slot);
    const int starts = d_search.rank_starts(z, width);
    for (int start = 0; start < starts; start++) {
        const chirp_guess guess = d_search.descend(z, start, width);
        if (guess.energy >= least && propose(guess, slot) && accept()) {
            return true;
        }
    }
    return false;
}

bool list_decoder::accept()
{
    for (const user_estimate::replica& replica : d_candidate.replicas) {
        if (d_occupants[replica.where.slot].size() >= d_slot_capacity) {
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
    std::swap(user, d_candidate);
    d_residuals.subtract(user);
    for (int replica = 0; replica < 2; replica++) {
        // With only one replica fitted to its paths, the two would seem to be of different users.
        for (int round = 0;
             d_has_delay && round < most_refit_sweeps && d_residuals.refit(user.replicas[replica]);
             round++) {
        }
        d_occupants[user.replicas[replica].where.slot].push_back({ index, replica });
        reschedule(user.replicas[replica].where.slot);
    }
    return true;
}

void list_decoder::review(uint32_t slot)
{
    const std::vector<occupant>& occupants = d_occupants[slot];
    while (std::exchange(d_changed[slot], 0) != 0) {
        // Gauss-Seidel sweeps converge on the joint least-squares fit.
        bool moving = true;
        for (int sweep = 0; sweep < most_refit_sweeps && moving; sweep++) {
            moving = false;
            for (const auto [index, replica] : occupants) {
                moving = d_residuals.refit(d_users[index].replicas[replica]) || moving;
            }
        }
        for (const occupant& each : occupants) {
            d_residuals.reevaluate(d_users[each.user]);
        }
        const auto log_likelihood_ratio = [&](const occupant& each) {
            return d_users[each.user].log_likelihood_ratio;
        };
        const auto weakest = std::ranges::min_element(occupants, {}, log_likelihood_ratio);
        if (weakest != occupants.end() &&
            !(log_likelihood_ratio(*weakest) > d_cancel_threshold - hysteresis)) {
            put_back(weakest->user);
        } else if (d_has_delay) {
            // A change of hypothesis changes the occupants, so the slot is reviewed once more.
            for (size_t i = 0; i < occupants.size() && !correct_multipath(occupants[i].user); i++) {
            }
        }
    }
}

void list_decoder::put_back(uint32_t index)
{
    d_residuals.restore(d_users[index]);
    for (const user_estimate::replica& replica : d_users[index].replicas) {
        std::erase_if(d_occupants[replica.where.slot],
                      [&](const occupant& each) { return each.user == index; });
        reschedule(replica.where.slot);
    }
    d_rejected.push_back(d_users[index].replicas[0].where);
    d_unused.push_back(index);
}

void list_decoder::reschedule(uint32_t slot)
{
    d_changed[slot] = 1;
    d_empty_energy.reset();
    d_schedule.put(slot, 0);
}

} // namespace gr::ura
