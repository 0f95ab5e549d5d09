// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/residuals.h"
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/numerics/strongest_direction.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

// A residual 60 dB under a slot's input is due to rounding and to fits that stopped early.
constexpr float floor_share = 1e-6F;
constexpr float silent_energy = 1e-20F;
// A user's amplitude may differ by this share between its two slots at no cost in LLR.
constexpr float amplitude_drift = 0.25F;
// A larger imbalance (five standard deviations) means that one slot does not hold this user.
constexpr float greatest_imbalance = 12;
// If each slot alone gives over sure_llr nats, powers within greatest_gain_change of each other
// count as a step in the receiver's gain. Another user's chirp holds a sixteenth of its power in a
// given word about once in 100,000.
constexpr float sure_llr = 25;
constexpr float greatest_gain_change = 10;
// A channel term is kept if it explains this many times what it would of noise.
constexpr float term_price = 3;
// Terms tried beyond those in use. Two, since a symmetric channel skips every other term.
// A channel that needs three has late paths, whose terms lie far ahead, so it tries more.
constexpr int terms_ahead = 2;
// Other slots that is_in_every_slot() samples, and the ratio by which a user must beat their
// median.
constexpr uint32_t control_slots = 5;
constexpr float control_ratio = 3;

} // namespace

float user_estimate::power(int replica) const
{
    float sum = 0;
    for (const auto& antenna : replicas[replica].channel) {
        for (int term = 0; term < replicas[replica].terms; term++) {
            sum += std::norm(antenna[term]);
        }
    }
    return sum;
}

residuals::residuals(const patch_format& format, const decoder_options& options)
    : d_format(format),
      d_length(format.slot_length()),
      // Under a delay a known gain says little: a small error of delay shifts its phase.
      d_gain_is_known(options.gain && options.max_delay == 0),
      d_input_antennas(options.antennas),
      d_antennas(d_gain_is_known ? 1 : options.antennas),
      d_max_terms(
          options.max_delay > 0 ? std::clamp(int(d_length) / 16, 2, user_estimate::max_terms) : 1),
      d_slot_size(2 * d_length * d_antennas),
      d_dimensions(float(d_length * d_antennas) / (d_gain_is_known && format.real() ? 2.0F : 1.0F)),
      d_power_per_energy(float(d_input_antennas) / float(d_antennas) / d_dimensions),
      d_samples(d_slot_size * format.slot_count()),
      d_energy(format.slot_count()),
      d_floor(format.slot_count()),
      d_fitted(format.slot_count()),
      d_polynomials(d_length),
      d_work(d_slot_size),
      d_best(d_antennas)
{
    d_polynomials.add_polynomials(0, d_max_terms);
}

void residuals::load(patch_samples samples)
{
    for (uint32_t index = 0; index < d_energy.size(); index++) {
        float* z = writable(index);
        const bool averaged = d_antennas < d_input_antennas;
        if (averaged) {
            std::fill_n(z, d_slot_size, 0);
        }
        for (int antenna = 0; antenna < d_input_antennas; antenna++) {
            const sample* from =
                samples.first + antenna * samples.antenna_stride + index * d_length;
            simd::split(from, d_length, averaged ? d_work.data() : z + 2 * d_length * antenna);
            if (averaged) {
                simd::add_scaled(1 / float(d_input_antennas), d_work.data(), z, d_length);
            }
        }
        if (d_gain_is_known && d_format.real()) {
            std::fill_n(z + d_length, d_length, 0);
        }
        measure(index);
        d_floor[index] = floor_share * d_energy[index] + silent_energy;
        d_fitted[index] = 0;
    }
    assess_antennas();
}

void residuals::assess_antennas()
{
    if (d_antennas == 1) {
        return;
    }
    d_work.resize(std::max(d_work.size(), d_energy.size()));
    std::ranges::copy(d_energy, d_work.begin());
    const float quiet = quantile(std::span(d_work).first(d_energy.size()), 0.25);
    std::vector<const float*> slots;
    for (uint32_t index = 0; index < d_energy.size(); index++) {
        if (d_energy[index] <= quiet) {
            slots.push_back(slot(index));
        }
    }
    // False words arise along the strongest direction. White noise has its largest eigenvalue at
    // Marchenko and Pastur's edge.
    const float share = simd::strongest_share(slots, d_antennas, d_length);
    const float edge = 1 + std::sqrt(float(d_antennas) / float(slots.size() * d_length));
    d_whiteness = std::clamp(edge * edge / (float(d_antennas) * share + silent_energy),
                             1 / float(d_antennas), 1.0F);
}

void residuals::measure(uint32_t index)
{
    d_energy[index] = simd::energy(slot(index), d_slot_size / 2);
}

float residuals::llr_of(const user_estimate& user,
                        std::array<float, 2> explained,
                        std::array<float, 2> left,
                        int unfitted) const
{
    // The likelihood ratio when each slot's noise power is unknown. Each fitted gain takes a
    // dimension.
    std::array<float, 2> own{};
    for (int i = 0; i < 2; i++) {
        const int gains = d_gain_is_known ? 0 : d_fitted[user.replicas[i].where.slot] + unfitted;
        own[i] = dimensions() * (1 - float(gains) / float(d_length)) *
                 std::log(std::max(1 + explained[i] / left[i], silent_energy));
    }
    const float llr = own[0] + own[1];
    if (d_gain_is_known) {
        return llr;
    }
    const float first = std::sqrt(explained[0]);
    const float second = std::sqrt(explained[1]);
    const float gap =
        std::max(0.0F, std::abs(first - second) - amplitude_drift * (first + second) / 2);
    const float imbalance = gap * gap * dimensions() / (left[0] + left[1]);
    const bool gain_changed =
        std::min(own[0], own[1]) > sure_llr &&
        std::ranges::max(explained) < greatest_gain_change * std::ranges::min(explained);
    if (gain_changed) {
        return llr;
    }
    return imbalance < greatest_imbalance ? llr - imbalance : 0;
}

void residuals::propose(user_estimate& candidate,
                        const placement& one,
                        float delay,
                        float crc_penalty) const
{
    const auto n = float(d_length);
    const bit_phases phases = delay_phases(delay, d_format.m());
    candidate.delay = delay;
    candidate.multipath_checks = 0;
    candidate.crc_penalty = crc_penalty;
    candidate.replicas[0].where = one;
    candidate.replicas[1].where = d_format.twin_of(one);
    std::array<float, 2> explained{};
    std::array<float, 2> left{};
    for (int i = 0; i < 2; i++) {
        user_estimate::replica& replica = candidate.replicas[i];
        replica.word.resize(2 * d_length);
        synthesize(replica.where.chirp, phases, d_format.m(), replica.word.data());
        replica.channel.resize(d_antennas);
        replica.terms = 1;
        for (int antenna = 0; antenna < d_antennas; antenna++) {
            const sample sum = simd::correlate(
                replica.word.data(), slot(replica.where.slot) + 2 * d_length * antenna, d_length);
            replica.channel[antenna][0] = d_gain_is_known ? 1 : sum / n;
            explained[i] += d_gain_is_known ? 2 * sum.real() - n : std::norm(sum) / n;
        }
        left[i] =
            std::max(0.0F, energy(replica.where.slot) - explained[i]) + d_floor[replica.where.slot];
    }
    candidate.llr = llr_of(candidate, explained, left, 1) - crc_penalty;
    candidate.is_certain = rules_out_neighbours(explained[0] + explained[1], left[0] + left[1]);
}

bool residuals::rules_out_neighbours(float explained, float left) const
{
    // Two chirps share at most half of their energy, so a near miss leaves as much as it explains.
    if (!d_gain_is_known) {
        return explained > left;
    }
    // Under a known gain it explains nothing on average. Noise gives five standard deviations of
    // that once in three million.
    constexpr float deviations = 5;
    return explained > deviations * std::sqrt(2 * float(d_length) * left / dimensions());
}

void residuals::reevaluate(user_estimate& user) const
{
    const auto n = float(d_length);
    std::array<float, 2> explained{};
    std::array<float, 2> left{};
    for (int i = 0; i < 2; i++) {
        const user_estimate::replica& replica = user.replicas[i];
        left[i] = noise_energy(replica.where.slot);
        explained[i] = d_gain_is_known ? 2 * simd::correlate(replica.word.data(),
                                                             slot(replica.where.slot), d_length)
                                                     .real() +
                                             n
                                       : user.power(i) * n;
    }
    user.llr = llr_of(user, explained, left, 0) - user.crc_penalty;
}

void residuals::add_word(const user_estimate::replica& replica,
                         std::span<const sample> channel,
                         float sign,
                         float* z)
{
    if (channel.size() == 1) {
        simd::add_scaled(sign * channel[0], replica.word.data(), z, d_length);
        return;
    }
    d_polynomials.combine(channel, d_work.data());
    simd::multiply(replica.word.data(), d_work.data(), d_work.data(), d_length);
    simd::add_scaled(sign, d_work.data(), z, d_length);
}

void residuals::add(const user_estimate::replica& replica, float sign)
{
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        add_word(replica, std::span(replica.channel[antenna]).first(replica.terms), sign,
                 writable(replica.where.slot) + 2 * d_length * antenna);
    }
    d_fitted[replica.where.slot] -= int(sign);
    measure(replica.where.slot);
}

void residuals::subtract(const user_estimate& user)
{
    for (const user_estimate::replica& replica : user.replicas) {
        add(replica, -1);
    }
}

void residuals::restore(const user_estimate& user)
{
    for (const user_estimate::replica& replica : user.replicas) {
        add(replica, 1);
    }
}

bool residuals::refit(user_estimate::replica& replica)
{
    if (d_gain_is_known) {
        return false;
    }
    const auto n = float(d_length);
    const uint32_t index = replica.where.slot;
    const float noise = noise_energy(index) / d_dimensions;
    const int tried =
        std::min(std::max(replica.terms + terms_ahead, 4 * replica.terms - 4), d_max_terms);

    // With the chirp taken off, the channel's terms are orthogonal and each is one correlation.
    std::array<float, user_estimate::max_terms> term_energy{};
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        simd::multiply_conjugate(replica.word.data(), slot(index) + 2 * d_length * antenna,
                                 d_work.data(), d_length);
        d_polynomials.correlate_all(d_work.data(), std::span(d_best[antenna]).first(tried));
        for (int term = 0; term < tried; term++) {
            replica.channel[antenna][term] *= term < replica.terms ? 1.0F : 0.0F;
            d_best[antenna][term] = replica.channel[antenna][term] + d_best[antenna][term] / n;
            term_energy[term] += std::norm(d_best[antenna][term]) * n;
        }
    }
    int terms = 1;
    float profit = 0;
    for (int term = 1; term < tried; term++) {
        profit += term_energy[term] - (term_price + float(d_antennas - 1)) * noise;
        if (profit > 0) {
            terms = term + 1;
            profit = 0;
        }
    }

    float moved = 0;
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        std::array<sample, user_estimate::max_terms> all_changes;
        const auto changes = std::span(all_changes).first(std::max(terms, replica.terms));
        for (int term = 0; term < std::ssize(changes); term++) {
            const sample wanted = term < terms ? d_best[antenna][term] : 0;
            changes[term] = wanted - std::exchange(replica.channel[antenna][term], wanted);
            moved += std::norm(changes[term]) * n;
        }
        add_word(replica, changes, -1, writable(index) + 2 * d_length * antenna);
    }
    replica.terms = terms;
    measure(index);
    return moved > noise * float(d_antennas);
}

bool residuals::is_in_every_slot(const user_estimate& user) const
{
    const auto slots = uint32_t(d_energy.size());
    const auto& [first, second] = user.replicas;
    std::array<float, control_slots> matches{};
    size_t count = 0;
    for (uint32_t step = 1; step < slots && count < control_slots; step++) {
        const uint32_t other = (first.where.slot + step) % slots;
        if (other == second.where.slot) {
            continue;
        }
        for (int antenna = 0; antenna < d_antennas; antenna++) {
            matches[count] += std::norm(
                simd::correlate(first.word.data(), slot(other) + 2 * d_length * antenna, d_length) /
                float(d_length));
        }
        count++;
    }
    return count == control_slots && control_ratio * quantile(matches, 0.5) > user.power(0);
}

fragment residuals::fragment_of(const user_estimate& user) const
{
    const user_estimate::replica& primary =
        user.replicas[d_format.is_primary(user.replicas[0].where) ? 0 : 1];
    const float power = user.power(0) + user.power(1);

    // A small delay is a slope of phase, which shows in the linear term.
    float slope = 0;
    for (const user_estimate::replica& replica : user.replicas) {
        for (int antenna = 0; antenna < d_antennas && replica.terms > 1; antenna++) {
            slope += (std::conj(replica.channel[antenna][0]) * replica.channel[antenna][1]).imag() /
                     power;
        }
    }
    const double later = -slope * std::sqrt(12.0) / two_pi;
    return { primary.where, primary.channel[0][0] * phasor(later / 2),
             power / float(2 * d_antennas), user.delay + float(later) };
}

} // namespace gr::ura
