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
// By effort.
constexpr std::array<int, 3> depths_used{ 2, 3, 5 };
// By effort: slots this many standard deviations above the noise are searched deeper.
constexpr std::array<float, 3> worthwhile_excess{ 1, 0.75F, -INFINITY };
// By effort: under delays, a chirp is followed into its twin slot only if its own slot gives this
// share of the threshold. Four in five descents on noise stay under 0.8, and among 7500 faded users
// at 18 dB that lost none.
constexpr std::array<float, 3> promising_share{ 0.8F, 0.8F, 0 };
// A slot is mostly distortion if it holds this many times the energy that is unexplained.
constexpr float mostly_distortion = 1.5F;
// With fewer slots their energies do not tell the noise.
constexpr size_t fewest_slots_for_noise = 16;

// Margins in nats, over the evidence that the best of all words would draw from noise. A wrong
// arrival that was peeled is put back later, so peeling can be bolder than reporting.
constexpr double peel_margin = -3;
constexpr double report_margin = 0;
constexpr double checked_report_margin = 9;
// From this m a search sees few of the words. In shorter slots it does find noise's best.
constexpr int sparse_search_from = 8;
constexpr double margin_for_each_halving = 1.25;
// An arrival that fits worse once it is peeled, as the echo of another can, flickers only this
// often.
constexpr int most_rejections = 2;

constexpr search_width polish_width{ 2, 1, 2 };
// Candidates with this share of the threshold may be neighbours of a true chirp.
constexpr float polish_share = 0.7F;
constexpr int most_refit_sweeps = 12;
constexpr size_t most_slot_members = 64;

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
      d_polish_search(format.m(), format.real()),
      d_labeller(format.m(), format.real(), d_residuals.antennas(), options.max_delay),
      d_relabeller(format),
      d_ghost_test(format.slot_length(), d_residuals.antennas()),
      d_schedule(format.slot_count(), depths.size()),
      d_peel_threshold(
          threshold(format, check.width(), d_residuals, options.max_delay, peel_margin)),
      d_report_threshold(threshold(format,
                                   check.width(),
                                   d_residuals,
                                   options.max_delay,
                                   check.width() > 0 ? checked_report_margin : report_margin)),
      d_slot_capacity(std::min<size_t>(format.slot_length() / 2, most_slot_members)),
      d_members(format.slot_count()),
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

patch_result list_decoder::finish(effort level)
{
    const bool capped = peel(level);
    patch_result result = collect();
    result.capped = capped;
    return result;
}

void list_decoder::start(patch_samples samples)
{
    d_residuals.load(samples);
    d_visits.assign(depths.size(), 0);
    d_rejected.clear();
    d_unused.clear();
    for (auto index = uint32_t(d_arrivals.size()); index-- > 0;) {
        d_unused.push_back(index);
    }
    for (uint32_t slot = 0; slot < d_members.size(); slot++) {
        d_members[slot].clear();
        wake(slot);
    }
}

bool list_decoder::peel(effort level)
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
    if (!d_residuals.gain_is_known()) {
        return false;
    }
    // Half of a user's energy tells the loads apart, if that is three standard deviations of noise.
    const float half_user = float(d_format.slot_length()) / 2;
    const float quietest = d_residuals.least_energy();
    return d_residuals.energy(slot) < quietest + half_user &&
           half_user > 3 * quietest / std::sqrt(d_residuals.dimensions());
}

void list_decoder::find_unexplained()
{
    for (uint32_t slot = 0; slot < d_members.size(); slot++) {
        d_unexplained[slot] = d_residuals.noise_energy(slot);
        d_energies[slot] = 0;
        for (const auto [index, side] : d_members[slot]) {
            d_energies[slot] += d_arrivals[index].power(side) * float(d_format.slot_length());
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
    const float needed = d_has_delay ? promising_share[size_t(level)] * d_peel_threshold : 0;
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

bool list_decoder::propose(const chirp_guess& guess, uint32_t slot)
{
    if (!d_has_delay) {
        weigh(d_candidate, { guess.chirp, slot }, 0);
    } else {
        d_candidate.evidence = -INFINITY;
        for (const labelling& reading : d_labeller.label(guess, d_residuals.slot(slot), readings)) {
            if (d_candidate.evidence == -INFINITY || passes_check({ reading.chirp, slot })) {
                weigh(d_rival, { reading.chirp, slot }, reading.delay);
                if (d_rival.evidence > d_candidate.evidence) {
                    std::swap(d_rival, d_candidate);
                }
            }
        }
    }
    if (d_candidate.evidence > polish_share * d_peel_threshold && !d_candidate.is_certain) {
        polish();
    }
    if (d_has_delay && d_candidate.evidence <= d_peel_threshold && stands_alone(d_candidate)) {
        // The word is there, so multipath has misled us about its twin slot.
        const auto ranked = d_relabeller.rank(d_candidate, d_residuals, false);
        for (const labelling& reading : ranked.first(std::min<size_t>(readings, ranked.size()))) {
            weigh(d_rival, { reading.chirp, slot }, reading.delay);
            if (d_rival.evidence > d_candidate.evidence) {
                std::swap(d_rival, d_candidate);
            }
        }
    }
    // Under a delay, a strong word that fails the CRC is most likely misread, which can be mended.
    return d_candidate.evidence > d_peel_threshold && (d_has_delay || d_candidate.handicap == 0) &&
           std::ranges::count(d_rejected, d_candidate.sides[0].where) < most_rejections;
}

bool list_decoder::stands_alone(const arrival& candidate) const
{
    const float share = candidate.power(0) * float(d_format.slot_length()) /
                        d_residuals.noise_energy(candidate.sides[0].where.slot);
    return -d_residuals.dimensions() * std::log1p(-std::min(share, 0.99F)) > d_peel_threshold;
}

void list_decoder::weigh(arrival& candidate, const placement& one, float delay)
{
    const float unchecked = d_has_delay ? float(d_check.width() * std::numbers::ln2) : 1;
    d_residuals.propose(candidate, one, delay, passes_check(one) ? 0 : unchecked);
}

void list_decoder::polish()
{
    // Both slots and all antennas, combined in phase with the candidate taken off, hold the chirp
    // by which the candidate is wrong, at twice the SNR or more.
    const size_t n = d_format.slot_length();
    std::ranges::fill(d_combined, 0);
    const float noise = d_residuals.noise_energy(d_candidate.sides[0].where.slot) +
                        d_residuals.noise_energy(d_candidate.sides[1].where.slot);
    const float amplitude = std::sqrt(d_candidate.power(0) + d_candidate.power(1));
    for (const arrival::side& side : d_candidate.sides) {
        const float weight = (1 - d_residuals.noise_energy(side.where.slot) / noise) / amplitude;
        for (int antenna = 0; antenna < d_residuals.antennas(); antenna++) {
            simd::multiply_conjugate(side.word.data(),
                                     d_residuals.slot(side.where.slot) + 2 * n * antenna,
                                     d_flat.data(), n);
            simd::add_scaled(weight * std::conj(side.channel[antenna][0]), d_flat.data(),
                             d_combined.data(), n);
        }
    }
    const binary_chirp error = d_polish_search.best(d_combined.data(), polish_width).chirp;
    if (error != binary_chirp{}) {
        const placement& wrong = d_candidate.sides[0].where;
        weigh(d_rival, { wrong.chirp * error, wrong.slot }, d_candidate.delay);
        if (d_rival.evidence > d_candidate.evidence) {
            std::swap(d_rival, d_candidate);
        }
    }
}

bool list_decoder::passes_check(const placement& one)
{
    if (d_check.width() == 0) {
        return true;
    }
    d_format.read(one, d_bits);
    return d_check.passes(d_bits);
}

bool list_decoder::accept()
{
    for (const arrival::side& side : d_candidate.sides) {
        if (d_members[side.where.slot].size() >= d_slot_capacity) {
            return false;
        }
    }
    if (d_unused.empty()) {
        d_unused.push_back(uint32_t(d_arrivals.size()));
        d_arrivals.emplace_back();
    }
    const uint32_t index = d_unused.back();
    d_unused.pop_back();
    arrival& user = d_arrivals[index];
    std::swap(user, d_candidate);
    d_residuals.subtract(user);
    for (int side = 0; side < 2; side++) {
        // With only one side fitted to its paths, the two would seem to be of different users.
        for (int round = 0;
             d_has_delay && round < most_refit_sweeps && d_residuals.refit(user.sides[side]);
             round++) {
        }
        d_members[user.sides[side].where.slot].push_back({ index, side });
        wake(user.sides[side].where.slot);
    }
    return true;
}

void list_decoder::review(uint32_t slot)
{
    const std::vector<member>& members = d_members[slot];
    while (std::exchange(d_changed[slot], 0) != 0) {
        // Gauss-Seidel sweeps converge on the joint least-squares fit.
        bool moving = true;
        for (int sweep = 0; sweep < most_refit_sweeps && moving; sweep++) {
            moving = false;
            for (const auto [index, side] : members) {
                moving = d_residuals.refit(d_arrivals[index].sides[side]) || moving;
            }
        }
        for (const member& each : members) {
            d_residuals.reweigh(d_arrivals[each.arrival]);
        }
        const auto evidence = [&](const member& each) { return d_arrivals[each.arrival].evidence; };
        const auto weakest = std::ranges::min_element(members, {}, evidence);
        if (weakest != members.end() && !(evidence(*weakest) > d_peel_threshold - hysteresis)) {
            release(weakest->arrival);
        } else if (d_has_delay) {
            // A change of reading changes the members, and wakes the slot for another round.
            for (size_t i = 0; i < members.size() && !relabel(members[i].arrival); i++) {
            }
        }
    }
}

void list_decoder::release(uint32_t index)
{
    d_residuals.restore(d_arrivals[index]);
    for (const arrival::side& side : d_arrivals[index].sides) {
        std::erase_if(d_members[side.where.slot],
                      [&](const member& each) { return each.arrival == index; });
        wake(side.where.slot);
    }
    d_rejected.push_back(d_arrivals[index].sides[0].where);
    d_unused.push_back(index);
}

void list_decoder::wake(uint32_t slot)
{
    d_changed[slot] = 1;
    d_empty_energy.reset();
    d_schedule.put(slot, 0);
}

} // namespace gr::ura
