// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/multipath_resolver.h"

#include <algorithm>

namespace gr::ura {

namespace {
// Any chirp on the top three bits may be the error, and their coupling to the fourth. In trials
// under ETU other errors hit 1 word in 400.
constexpr int free_bits = 3;
constexpr size_t changes_per_coupling = 512;
constexpr size_t couplings = 8;
// The smoothest choices, whose likelihood is computed.
constexpr long finalists = 24;
static_assert(finalists < delay_prior::lanes);
// In samples. A hypothesis that is four samples away changes the phase of the fourth bit too, and
// is left to the delay_resolver.
constexpr float farthest = 3;
// The prior is not exact, so the noise is taken to be at least this share of the word's power.
constexpr float least_noise_share = 0.02F;
} // namespace

multipath_resolver::multipath_resolver(const patch_format& format)
    : d_format(format),
      d_flat(size_t(2) * format.slot_length())
{
    const int top = format.m() - 1;
    for (unsigned number = 0; number < couplings * changes_per_coupling; number++) {
        change& each = d_changes.emplace_back();
        for (int bit = 0; bit < free_bits; bit++) {
            each.chirp.turns[top - bit] = number >> 2 * bit & 3;
            if ((number >> (2 * free_bits + bit) & 1) != 0) {
                each.chirp.flip_entry(top - bit, top - (bit + 1) % free_bits);
            }
            if ((number / changes_per_coupling >> bit & 1) != 0) {
                each.chirp.flip_entry(top - bit, top - free_bits);
            }
        }
        for (size_t i = 0; i < blocks; i++) {
            each.turns[i] = uint8_t(each.chirp.turns_at(i * format.slot_length() / blocks));
            each.rises[i] = i == 0 ? 0 : (each.turns[i] - each.turns[i - 1]) & 3;
        }
    }
}

bool multipath_resolver::learn_notch()
{
    const auto filter = d_notch.add(d_seen);
    if (filter) {
        d_notched_prior.emplace(*filter);
    }
    return filter.has_value();
}

void multipath_resolver::forget_notch()
{
    d_notch = {};
    d_notched_prior.reset();
}

void multipath_resolver::observe(const user_estimate& user, const residuals& slots)
{
    const size_t n = d_format.slot_length();
    d_antennas = slots.antennas();
    d_seen.assign(size_t(d_replicas) * d_antennas, {});
    float snr = 0;
    for (int i = 0; i < d_replicas; i++) {
        const user_estimate::replica& replica = user.replicas[i];
        const auto seen = std::span(d_seen).subspan(size_t(i) * d_antennas, d_antennas);
        float energy = 0;
        for (int antenna = 0; antenna < d_antennas; antenna++) {
            simd::multiply_conjugate(replica.word.data(),
                                     slots.slot(replica.where.slot) + 2 * n * antenna,
                                     d_flat.data(), n);
            for (size_t block = 0, at = 0; block < blocks; block++) {
                for (const size_t end = at + n / blocks; at < end; at++) {
                    seen[antenna][block] += sample(d_flat[at], d_flat[n + at]);
                }
                energy += std::norm(seen[antenna][block]) * blocks / float(n);
            }
        }
        // What varies within the blocks is noise and other users. A slot of 16 has no such part.
        const float outside = std::max(0.0F, slots.noise_energy(replica.where.slot) - energy);
        const float noise = (outside / float(std::max<size_t>(n - blocks, 1)) +
                             least_noise_share * energy / float(n) + 1e-30F) /
                            float(d_antennas);
        const float scale = std::sqrt(blocks / (float(n) * noise));
        for (response& each : seen) {
            std::ranges::for_each(each, [=](sample& value) { value *= scale; });
        }
        snr += energy / noise / float(d_seen.size());
    }
    prior().expect(std::max(snr - blocks, 1.0F));
}

void multipath_resolver::screen()
{
    // [replica][block][quarter turns]: the correlation with the block before, less a change's step.
    std::array<std::array<std::array<sample, 4>, blocks>, 2> steps{};
    for (size_t index = 0; index < d_seen.size(); index++) {
        for (size_t i = 1; i < blocks; i++) {
            const sample step = std::conj(d_seen[index][i - 1]) * d_seen[index][i];
            for (size_t turns = 0; turns < 4; turns++) {
                steps.at(index / d_antennas)[i][turns] += step * std::conj(quarter_turns[turns]);
            }
        }
    }
    // An odd power of i on the highest bit swaps the check digits, so the twin gets its conjugate.
    const auto replicas_of = [&](size_t number) {
        return std::array<const change*, 2>{ &d_changes[number],
                                             &d_changes[number ^ (number & 1) << 1] };
    };
    const auto step_of = [&](size_t number, size_t first_block) {
        sample sum = 1e-30F;
        for (int replica = 0; replica < d_replicas; replica++) {
            const auto& rises = replicas_of(number)[replica]->rises;
#pragma GCC unroll 8
            for (size_t i = first_block; i < blocks; i += 2) {
                sum += steps[replica][i][rises[i]];
            }
        }
        return sum;
    };
    // Only the coupling changes the phase at the odd blocks, so those blocks identify it.
    const auto odd_step = [&](size_t coupling) {
        return step_of(coupling * changes_per_coupling, 1);
    };
    std::vector<size_t> tried{ 0 };
    for (size_t coupling = 1; coupling < couplings; coupling++) {
        if (std::norm(odd_step(coupling)) > std::norm(odd_step(tried.back()))) {
            tried = { 0, coupling };
        }
    }
    const auto least_cosine_squared = float(std::norm(std::cos(two_pi * farthest / blocks)));
    d_choices.clear();
    for (const size_t coupling : tried) {
        const sample odd = odd_step(coupling);
        for (size_t number = 0; number < changes_per_coupling; number++) {
            if (!d_format.real() || (number & 0b010101) == 0) {
                const size_t index = coupling * changes_per_coupling + number;
                const sample step = step_of(index, 2) + odd;
                // The cosine tests the mean delay with no call for the angle.
                const float smoothness = std::norm(step);
                if (d_choices.empty() ||
                    (step.real() > 0 &&
                     step.real() * step.real() > least_cosine_squared * smoothness)) {
                    d_choices.push_back({ step, smoothness, replicas_of(index) });
                }
            }
        }
    }
}

void multipath_resolver::keep_finalists(const user_estimate& user)
{
    // A heap, since only the first few that keep the twin are wanted.
    std::vector<choice> kept{ d_choices[0] };
    std::span rest = std::span(d_choices).subspan(1);
    std::ranges::make_heap(rest, {}, &choice::smoothness);
    for (; !rest.empty() && std::ssize(kept) <= finalists; rest = rest.first(rest.size() - 1)) {
        std::ranges::pop_heap(rest, {}, &choice::smoothness);
        const auto changed = [&](int replica) {
            const placement& where = user.replicas.at(replica).where;
            return placement{ where.chirp * rest.back().replicas.at(replica)->chirp, where.slot };
        };
        if (d_replicas == 1 || d_format.twin_of(changed(0)) == changed(1)) {
            kept.push_back(rest.back());
        }
    }
    d_choices.assign(kept.begin(), kept.end());
}

void multipath_resolver::apply_choice(size_t lane)
{
    const choice& which = d_choices[lane];
    const sample back = std::conj(which.step) / std::abs(which.step);
    float* out = &d_changed[lane];
    for (size_t index = 0; index < d_seen.size(); index++) {
        const auto& turns = which.replicas.at(index / d_antennas)->turns;
        sample rotation = 1;
        for (size_t i = 0; i < blocks; i++, rotation *= back, out += 2 * delay_prior::lanes) {
            const sample value = d_seen[index][i] * (rotation * std::conj(quarter_turns[turns[i]]));
            out[0] = value.real();
            out[delay_prior::lanes] = value.imag();
        }
    }
}

std::span<const chirp_hypothesis>
multipath_resolver::rank(const user_estimate& user, const residuals& slots, bool both_slots)
{
    d_replicas = both_slots ? 2 : 1;
    observe(user, slots);
    screen();
    keep_finalists(user);
    d_changed.assign(d_seen.size() * blocks * 2 * delay_prior::lanes, 0);
    for (size_t lane = 0; lane < d_choices.size(); lane++) {
        apply_choice(lane);
    }
    const auto likelihoods = prior().log_likelihoods(d_changed);
    d_hypotheses.clear();
    for (const choice& each : d_choices) {
        const float later = -std::arg(each.step) * blocks / float(two_pi);
        d_hypotheses.push_back({ user.replicas[0].where.chirp * each.replicas[0]->chirp,
                                 user.delay + later, -likelihoods.at(d_hypotheses.size()) });
    }
    std::ranges::stable_sort(d_hypotheses, {}, &chirp_hypothesis::loss);
    std::ranges::for_each(d_hypotheses, [least = d_hypotheses[0].loss](chirp_hypothesis& each) {
        each.loss -= least;
    });
    return d_hypotheses;
}

} // namespace gr::ura
