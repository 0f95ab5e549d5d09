// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/relabeller.h"

#include <algorithm>

namespace gr::ura {

namespace {
// Any chirp on the top three bits may be the error, and their coupling to the fourth. In trials
// under ETU other errors hit 1 word in 400.
constexpr int free_bits = 3;
constexpr size_t changes_a_coupling = 512;
constexpr size_t couplings = 8;
// The smoothest choices, whose likelihood is computed.
constexpr long finalists = 24;
// A reading four samples away turns the fourth bit too, and is the delay_labeller's to judge.
constexpr float farthest = 3;
// The prior is not exact, so the noise is taken to be at least this share of the word's power.
constexpr float least_noise_share = 0.02F;
} // namespace

relabeller::relabeller(const patch_format& format)
    : d_format(format),
      d_flat(size_t(2) * format.slot_length())
{
    const int top = format.m() - 1;
    for (unsigned number = 0; number < couplings * changes_a_coupling; number++) {
        change& each = d_changes.emplace_back();
        for (int bit = 0; bit < free_bits; bit++) {
            each.chirp.turns[top - bit] = number >> 2 * bit & 3;
            if ((number >> (2 * free_bits + bit) & 1) != 0) {
                each.chirp.flip_entry(top - bit, top - (bit + 1) % free_bits);
            }
            if ((number / changes_a_coupling >> bit & 1) != 0) {
                each.chirp.flip_entry(top - bit, top - free_bits);
            }
        }
        for (size_t i = 0; i < blocks; i++) {
            each.turns[i] = uint8_t(each.chirp.turns_at(i * format.slot_length() / blocks));
        }
    }
}

void relabeller::observe(const arrival& user, const residuals& slots)
{
    const size_t n = d_format.slot_length();
    d_antennas = slots.antennas();
    d_seen.assign(size_t(d_sides) * d_antennas, {});
    float snr = 0;
    for (int i = 0; i < d_sides; i++) {
        const arrival::side& side = user.sides[i];
        const auto seen = std::span(d_seen).subspan(size_t(i) * d_antennas, d_antennas);
        float energy = 0;
        for (int antenna = 0; antenna < d_antennas; antenna++) {
            simd::multiply_conjugate(
                side.word.data(), slots.slot(side.where.slot) + 2 * n * antenna, d_flat.data(), n);
            for (size_t block = 0, at = 0; block < blocks; block++) {
                for (const size_t end = at + n / blocks; at < end; at++) {
                    seen[antenna][block] += sample(d_flat[at], d_flat[n + at]);
                }
                energy += std::norm(seen[antenna][block]) * blocks / float(n);
            }
        }
        // What varies within the blocks is noise and other users. A slot of 16 has no such part.
        const float outside = std::max(0.0F, slots.noise_energy(side.where.slot) - energy);
        const float noise = (outside / float(std::max<size_t>(n - blocks, 1)) +
                             least_noise_share * energy / float(n) + 1e-30F) /
                            float(d_antennas);
        const float scale = std::sqrt(blocks / (float(n) * noise));
        for (response& each : seen) {
            std::ranges::for_each(each, [=](sample& value) { value *= scale; });
        }
        snr += energy / noise / float(d_seen.size());
    }
    d_prior.expect(std::max(snr - blocks, 1.0F));
}

void relabeller::screen(const arrival& user)
{
    // [side][block][quarter turns]: the correlation with the block before, less a change's step.
    std::array<std::array<std::array<sample, 4>, blocks>, 2> steps{};
    for (size_t index = 0; index < d_seen.size(); index++) {
        for (size_t i = 1; i < blocks; i++) {
            const sample step = std::conj(d_seen[index][i - 1]) * d_seen[index][i];
            for (size_t turns = 0; turns < 4; turns++) {
                steps.at(index / d_antennas)[i][turns] += step * std::conj(quarter_turns[turns]);
            }
        }
    }
    const auto choice_of = [&](size_t number, size_t first_block) {
        // An odd turn of the highest bit swaps the check digits, so the twin turns the other way.
        choice made{ 1e-30F, { &d_changes[number], &d_changes[number ^ (number & 1) << 1] } };
        for (int side = 0; side < d_sides; side++) {
            const auto& turns = made.sides[side]->turns;
            for (size_t i = first_block; i < blocks; i += 2) {
                made.step += steps[side][i][(turns[i] - turns[i - 1]) & 3];
            }
        }
        return made;
    };
    // Only the coupling steps at the odd blocks, so they choose it.
    const auto odd_step = [&](size_t coupling) {
        return choice_of(coupling * changes_a_coupling, 1).step;
    };
    std::vector<size_t> tried{ 0 };
    for (size_t coupling = 1; coupling < couplings; coupling++) {
        if (std::norm(odd_step(coupling)) > std::norm(odd_step(tried.back()))) {
            tried = { 0, coupling };
        }
    }
    d_choices.clear();
    for (const size_t coupling : tried) {
        const sample odd = odd_step(coupling);
        for (size_t number = 0; number < changes_a_coupling; number++) {
            if (!d_format.real() || (number & 0b010101) == 0) {
                d_choices.push_back(choice_of(coupling * changes_a_coupling + number, 2));
                d_choices.back().step += odd;
            }
        }
    }

    // A heap, since only the first few that keep the twin are wanted.
    const auto smoothness = [](const choice& each) { return std::norm(each.step); };
    std::vector<choice> kept{ d_choices[0] };
    std::span rest = std::span(d_choices).subspan(1);
    std::ranges::make_heap(rest, {}, smoothness);
    for (; !rest.empty() && std::ssize(kept) <= finalists; rest = rest.first(rest.size() - 1)) {
        std::ranges::pop_heap(rest, {}, smoothness);
        const auto changed = [&](int side) {
            const placement& where = user.sides.at(side).where;
            return placement{ where.chirp * rest.back().sides.at(side)->chirp, where.slot };
        };
        if (std::abs(std::arg(rest.back().step)) * blocks < farthest * two_pi &&
            (d_sides == 1 || d_format.twin_of(changed(0)) == changed(1))) {
            kept.push_back(rest.back());
        }
    }
    d_choices.assign(kept.begin(), kept.end());
}

float relabeller::log_likelihood(const choice& which)
{
    const sample back = std::conj(which.step) / std::abs(which.step);
    d_changed = d_seen;
    for (size_t index = 0; index < d_changed.size(); index++) {
        sample turn = 1;
        for (size_t i = 0; i < blocks; i++, turn *= back) {
            d_changed[index][i] *=
                turn * std::conj(quarter_turns[which.sides.at(index / d_antennas)->turns[i]]);
        }
    }
    return d_prior.log_likelihood(d_changed);
}

std::span<const labelling>
relabeller::rank(const arrival& user, const residuals& slots, bool both_slots)
{
    d_sides = both_slots ? 2 : 1;
    observe(user, slots);
    screen(user);
    d_readings.clear();
    for (const choice& each : d_choices) {
        const float later = -std::arg(each.step) * blocks / float(two_pi);
        d_readings.push_back({ user.sides[0].where.chirp * each.sides[0]->chirp, user.delay + later,
                               -log_likelihood(each) });
    }
    std::ranges::stable_sort(d_readings, {}, &labelling::loss);
    std::ranges::for_each(d_readings,
                          [least = d_readings[0].loss](labelling& each) { each.loss -= least; });
    return d_readings;
}

} // namespace gr::ura
