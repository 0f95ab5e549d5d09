// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/user_proposer.h"

#include <numbers>

namespace gr::ura {

namespace {

// Both slots together have twice the SNR, so the search for a near miss's error can be narrow.
constexpr search_width error_search_width{ 2, 1, 2 };
// A near miss holds up to half of the true chirp's energy. It is corrected from this share of the
// threshold, which the best chirps in noise seldom reach in both slots.
constexpr float near_miss_share = 0.7F;

} // namespace

user_proposer::user_proposer(const crc& check,
                             const residuals& slots,
                             multipath_resolver& multipath,
                             double max_delay,
                             float threshold)
    : d_check(check),
      d_residuals(slots),
      d_multipath(multipath),
      d_has_delay(max_delay > 0),
      d_threshold(threshold),
      d_delays(slots.format().m(), slots.format().real(), slots.antennas(), max_delay),
      d_error_search(slots.format().m(), slots.format().real()),
      d_flat(size_t(2) * slots.format().slot_length()),
      d_combined(d_flat.size())
{
}

user_estimate* user_proposer::propose(const chirp_guess& guess, uint32_t slot)
{
    if (!d_has_delay) {
        evaluate(d_candidate, { guess.chirp, slot }, 0);
    } else {
        d_candidate.llr = -INFINITY;
        for (const chirp_hypothesis& each :
             d_delays.resolve(guess, d_residuals.slot(slot), hypothesis_count)) {
            if (d_candidate.llr == -INFINITY || passes_check({ each.chirp, slot })) {
                challenge({ each.chirp, slot }, each.delay);
            }
        }
    }
    if (d_candidate.llr > near_miss_share * d_threshold && !d_candidate.is_certain) {
        correct_near_miss();
    }
    if (d_has_delay && d_candidate.llr <= d_threshold && first_slot_suffices()) {
        // The word is there, so multipath has misled us about its twin slot.
        const auto ranked = d_multipath.rank(d_candidate, d_residuals, false);
        for (const chirp_hypothesis& each :
             ranked.first(std::min<size_t>(hypothesis_count, ranked.size()))) {
            challenge({ each.chirp, slot }, each.delay);
        }
    }
    // Under a delay, a strong word that fails the CRC is most likely misread, which can be mended.
    const bool may_be_right = d_has_delay || d_candidate.crc_penalty == 0;
    return d_candidate.llr > d_threshold && may_be_right ? &d_candidate : nullptr;
}

user_estimate& user_proposer::user_of(const chirp_hypothesis& hypothesis, uint32_t slot)
{
    evaluate(d_candidate, { hypothesis.chirp, slot }, hypothesis.delay);
    return d_candidate;
}

void user_proposer::evaluate(user_estimate& user, const placement& one, float delay)
{
    const float crc_penalty = d_has_delay ? float(d_check.width() * std::numbers::ln2) : 1;
    d_residuals.propose(user, one, delay, passes_check(one) ? 0 : crc_penalty);
}

void user_proposer::challenge(const placement& one, float delay)
{
    evaluate(d_challenger, one, delay);
    if (d_challenger.llr > d_candidate.llr) {
        std::swap(d_challenger, d_candidate);
    }
}

bool user_proposer::first_slot_suffices() const
{
    const float share = d_candidate.power(0) * float(d_residuals.format().slot_length()) /
                        d_residuals.noise_energy(d_candidate.replicas[0].where.slot);
    return -d_residuals.dimensions() * std::log1p(-std::min(share, 0.99F)) > d_threshold;
}

void user_proposer::correct_near_miss()
{
    // The true chirp is the candidate times an error chirp. With the candidate divided out, both
    // slots and all antennas hold that error, and adding them in phase at least doubles its SNR.
    const size_t n = d_residuals.format().slot_length();
    std::ranges::fill(d_combined, 0);
    const float noise = d_residuals.noise_energy(d_candidate.replicas[0].where.slot) +
                        d_residuals.noise_energy(d_candidate.replicas[1].where.slot);
    const float amplitude = std::sqrt(d_candidate.power(0) + d_candidate.power(1));
    for (const user_estimate::replica& replica : d_candidate.replicas) {
        const float weight = (1 - d_residuals.noise_energy(replica.where.slot) / noise) / amplitude;
        for (int antenna = 0; antenna < d_residuals.antennas(); antenna++) {
            simd::multiply_conjugate(replica.word.data(),
                                     d_residuals.slot(replica.where.slot) + 2 * n * antenna,
                                     d_flat.data(), n);
            simd::add_scaled(weight * std::conj(replica.channel[antenna][0]), d_flat.data(),
                             d_combined.data(), n);
        }
    }
    const binary_chirp error = d_error_search.best(d_combined.data(), error_search_width).chirp;
    if (error != binary_chirp{}) {
        const placement& wrong = d_candidate.replicas[0].where;
        challenge({ wrong.chirp * error, wrong.slot }, d_candidate.delay);
    }
}

bool user_proposer::passes_check(const placement& one)
{
    if (!has_check()) {
        return true;
    }
    d_residuals.format().read(one, d_bits);
    return d_check.passes(d_bits);
}

} // namespace gr::ura
