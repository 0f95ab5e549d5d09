// SPDX-License-Identifier: GPL-3.0-or-later
// How the list decoder turns a chirp that a search found into the likeliest user.
#include "chirrup/list_decoder.h"

#include <algorithm>
#include <numbers>

namespace gr::ura {

namespace {

// Both slots together have twice the SNR, so the search for a near miss's error can be narrow.
constexpr search_width error_search_width{ 2, 1, 2 };
// A near miss holds up to half of the true chirp's energy. It is corrected from this share of the
// threshold, which the best chirps in noise seldom reach in both slots.
constexpr float near_miss_share = 0.7F;
// A user that fits worse once it is subtracted, as the echo of another can, would be subtracted and
// added back for ever. It is refused after this many times.
constexpr int most_rejections = 2;

} // namespace

bool list_decoder::propose(const chirp_guess& guess, uint32_t slot)
{
    if (!d_has_delay) {
        evaluate(d_candidate, { guess.chirp, slot }, 0);
    } else {
        d_candidate.log_likelihood_ratio = -INFINITY;
        for (const chirp_hypothesis& hypothesis :
             d_delays.resolve(guess, d_residuals.slot(slot), hypothesis_count)) {
            if (d_candidate.log_likelihood_ratio == -INFINITY ||
                passes_check({ hypothesis.chirp, slot })) {
                evaluate(d_challenger, { hypothesis.chirp, slot }, hypothesis.delay);
                if (d_challenger.log_likelihood_ratio > d_candidate.log_likelihood_ratio) {
                    std::swap(d_challenger, d_candidate);
                }
            }
        }
    }
    if (d_candidate.log_likelihood_ratio > near_miss_share * d_cancel_threshold &&
        !d_candidate.is_certain) {
        correct_near_miss();
    }
    if (d_has_delay && d_candidate.log_likelihood_ratio <= d_cancel_threshold &&
        first_slot_suffices(d_candidate)) {
        // The word is there, so multipath has misled us about its twin slot.
        const auto ranked = d_multipath.rank(d_candidate, d_residuals, false);
        for (const chirp_hypothesis& hypothesis :
             ranked.first(std::min<size_t>(hypothesis_count, ranked.size()))) {
            evaluate(d_challenger, { hypothesis.chirp, slot }, hypothesis.delay);
            if (d_challenger.log_likelihood_ratio > d_candidate.log_likelihood_ratio) {
                std::swap(d_challenger, d_candidate);
            }
        }
    }
    // Under a delay, a strong word that fails the CRC is most likely misread, which can be mended.
    return d_candidate.log_likelihood_ratio > d_cancel_threshold &&
           (d_has_delay || d_candidate.crc_penalty == 0) &&
           std::ranges::count(d_rejected, d_candidate.replicas[0].where) < most_rejections;
}

bool list_decoder::first_slot_suffices(const user_estimate& candidate) const
{
    const float share = candidate.power(0) * float(d_format.slot_length()) /
                        d_residuals.noise_energy(candidate.replicas[0].where.slot);
    return -d_residuals.dimensions() * std::log1p(-std::min(share, 0.99F)) > d_cancel_threshold;
}

void list_decoder::evaluate(user_estimate& candidate, const placement& one, float delay)
{
    const float unchecked = d_has_delay ? float(d_check.width() * std::numbers::ln2) : 1;
    d_residuals.propose(candidate, one, delay, passes_check(one) ? 0 : unchecked);
}

void list_decoder::correct_near_miss()
{
    // Both slots and all antennas, combined in phase with the candidate taken off, hold the chirp
    // by which the candidate is wrong, at twice the SNR or more.
    const size_t n = d_format.slot_length();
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
        evaluate(d_challenger, { wrong.chirp * error, wrong.slot }, d_candidate.delay);
        if (d_challenger.log_likelihood_ratio > d_candidate.log_likelihood_ratio) {
            std::swap(d_challenger, d_candidate);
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

} // namespace gr::ura
