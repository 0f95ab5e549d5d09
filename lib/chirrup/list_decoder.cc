// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/list_decoder.h"
#include <gnuradio/ura/core/statistics.h>

#include <numbers>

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
// By effort: under delays, a chirp is followed into its twin slot only if its own slot gives this
// share of the threshold. Four in five descents on noise stay under 0.8, and among 7500 faded users
// at 18 dB that lost none.
constexpr std::array<float, 3> promising_share{ 0.8F, 0.8F, 0 };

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
    : d_has_delay(options.max_delay > 0),
      d_residuals(format, options),
      d_cancel_threshold(
          threshold(format, check.width(), d_residuals, options.max_delay, cancel_margin)),
      d_schedule(format.slot_count(), depths.size()),
      d_users(d_residuals, d_schedule, d_has_delay),
      d_detector(d_residuals),
      d_search(format.m(), format.real(), d_residuals.antennas(), options.max_delay),
      d_resolver(format),
      d_proposer(check, d_residuals, d_resolver, options.max_delay, d_cancel_threshold),
      d_corrector(d_residuals, d_schedule, d_users, d_proposer, d_resolver),
      d_filter(d_residuals,
               threshold(format,
                         check.width(),
                         d_residuals,
                         options.max_delay,
                         check.width() > 0 ? checked_report_margin : report_margin))
{
}

patch_result list_decoder::decode(patch_samples samples, effort level)
{
    d_residuals.load(samples);
    d_users.clear();
    d_resolver.forget_notch();
    d_visits.assign(depths.size(), 0);
    return finish(level);
}

patch_result list_decoder::deepen(effort level)
{
    for (uint32_t slot = 0; slot < d_users.slot_count(); slot++) {
        d_schedule.put(slot, 1);
    }
    return finish(level);
}

patch_result list_decoder::resume(std::span<const alternative> corrections, effort level)
{
    d_corrector.apply(corrections, d_reported);
    return finish(level);
}

patch_result list_decoder::finish(effort level)
{
    patch_result result;
    result.capped = cancel_users(level);
    d_reported = d_filter.report(d_users, result);
    if (d_has_delay) {
        result.alternatives = d_corrector.alternatives(d_reported);
    }
    return result;
}

bool list_decoder::cancel_users(effort level)
{
    bool capped = false;
    while (const auto visit = d_schedule.take()) {
        const auto [slot, depth] = *visit;
        if (++d_visits[depth] > depths[depth].visits * int(d_users.slot_count())) {
            capped = true;
            continue;
        }
        review(slot);
        if (d_residuals.energy(slot) == 0 ||
            (depth > 0 && !deserves_wider_search(slot, level, depth))) {
            continue;
        }
        const bool is_put_off = depth == 0 && d_detector.is_among_quietest(slot);
        const bool found = !is_put_off && search(slot, depths[depth].width, level);
        if (!found && depth + 1 < depths_used[size_t(level)]) {
            d_schedule.put(slot, depth + 1);
        }
    }
    return capped;
}

void list_decoder::review(uint32_t slot)
{
    const auto llr_of = [&](const auto& occupant) { return d_users[occupant.user].llr; };
    while (d_schedule.take_change(slot)) {
        d_users.refit(slot);
        const auto& occupants = d_users.in_slot(slot);
        const auto weakest = std::ranges::min_element(occupants, {}, llr_of);
        if (weakest != occupants.end() &&
            !(llr_of(*weakest) > d_cancel_threshold - subtracted_users::hysteresis)) {
            d_users.put_back(weakest->user);
        } else if (d_has_delay) {
            d_corrector.correct_slot(slot);
        }
    }
}

bool list_decoder::deserves_wider_search(uint32_t slot, effort level, int depth)
{
    if (std::exchange(d_measured_at, d_schedule.change_count()) != d_schedule.change_count()) {
        d_detector.measure(d_users);
    }
    // Even a high effort spends its deepest searches on noise alone, and not on distortion.
    if (depth >= depths_used[size_t(effort::normal)] && d_detector.is_mostly_distortion(slot)) {
        return false;
    }
    return !d_detector.looks_empty(slot, level);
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
        user_estimate* user = guess.energy >= least ? d_proposer.propose(guess, slot) : nullptr;
        if (user != nullptr && !d_users.was_put_back_too_often(*user) && d_users.subtract(*user)) {
            return true;
        }
    }
    return false;
}

} // namespace gr::ura
