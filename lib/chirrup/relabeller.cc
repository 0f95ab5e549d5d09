// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/relabeller.h"

#include <algorithm>

namespace gr::ura {

namespace {
// Enough for paths within about a sample and a half of their middle.
constexpr int smooth_terms = 4;
// The better reading must explain this many times the noise more.
constexpr float least_gain = 4;
// Choices that are fitted in full, of those whose neighbouring blocks agree best.
constexpr long finalists = 12;
// A reading four samples away turns the fourth bit too, and is not ours to judge.
constexpr float farthest = 3;
} // namespace

relabeller::relabeller(const patch_format& format)
    : d_format(format),
      d_polynomials(blocks),
      d_flat(size_t(2) * format.slot_length())
{
    d_polynomials.add_polynomials(0, smooth_terms);
    const int top = format.m() - 1;
    for (unsigned number = 0; number < 512; number++) {
        change& each = d_changes.emplace_back();
        for (int bit = 0; bit < top_bits; bit++) {
            each.chirp.turns[top - bit] = number >> 2 * bit & 3;
            if ((number >> (2 * top_bits + bit) & 1) != 0) {
                each.chirp.flip_entry(top - bit, top - (bit + 1) % top_bits);
            }
        }
        for (size_t i = 0; i < blocks; i++) {
            each.undo[i] =
                std::conj(quarter_turns[each.chirp.turns_at(i * format.slot_length() / blocks)]);
        }
    }
}

float relabeller::observe(const arrival& user, const residuals& slots)
{
    const size_t n = d_format.slot_length();
    d_antennas = slots.antennas();
    d_seen = {};
    float energy = 0;
    for (int i = 0; i < 2; i++) {
        const arrival::side& side = user.sides[i];
        for (int antenna = 0; antenna < d_antennas; antenna++) {
            simd::multiply_conjugate(
                side.word.data(), slots.slot(side.where.slot) + 2 * n * antenna, d_flat.data(), n);
            for (size_t block = 0, at = 0; block < blocks; block++) {
                for (size_t end = at + n / blocks; at < end; at++) {
                    d_seen[i][antenna][block] += sample(d_flat[at], d_flat[n + at]);
                }
            }
        }
        energy += slots.noise_energy(side.where.slot);
    }
    return energy;
}

void relabeller::rank_choices(const arrival& user,
                              const std::function<bool(const placement&)>& allowed)
{
    std::array<response, 2> steps{};
    for (int side = 0; side < 2; side++) {
        for (const response& each : std::span(d_seen[side]).first(d_antennas)) {
            for (size_t i = 1; i < blocks; i++) {
                steps[side][i] += std::conj(each[i - 1]) * each[i];
            }
        }
    }
    d_choices.clear();
    for (size_t number = 0; number < d_changes.size(); number++) {
        // An odd turn of the highest bit swaps the check digits, so the twin turns the other way.
        const std::array<const change*, 2> sides{ &d_changes[number],
                                                  &d_changes[number ^ (number & 1) << 1] };
        if (d_format.real() && (number & 0b010101) != 0) {
            continue;
        }
        sample step = 1e-30F;
        for (int side = 0; side < 2; side++) {
            for (size_t i = 1; i < blocks; i++) {
                step += i % 2 == 1 ? steps[side][i]
                                   : steps[side][i] * std::conj(sides[side]->undo[i - 1]) *
                                         sides[side]->undo[i];
            }
        }
        d_choices.push_back({ std::norm(step), step, sides });
    }
    std::ranges::sort(d_choices.begin() + 1, d_choices.end(), std::greater(), &choice::smoothness);
    auto kept = d_choices.begin() + 1;
    for (auto each = kept; each != d_choices.end() && kept - d_choices.begin() <= finalists;
         ++each) {
        const placement one{ user.sides[0].where.chirp * each->sides[0]->chirp,
                             user.sides[0].where.slot };
        if (d_format.twin_of(one) == placement{ user.sides[1].where.chirp * each->sides[1]->chirp,
                                                user.sides[1].where.slot } &&
            allowed(one)) {
            *kept++ = *each;
        }
    }
    d_choices.erase(kept, d_choices.end());
}

float relabeller::explained(const choice& which) const
{
    const sample back = std::conj(which.step) / std::abs(which.step);
    float energy = 0;
    for (int side = 0; side < 2; side++) {
        for (const response& each : std::span(d_seen[side]).first(d_antennas)) {
            std::array<sample, smooth_terms> sums{};
            sample turn = 1;
            for (size_t i = 0; i < blocks; i++, turn *= back) {
                const sample value = each[i] * turn * which.sides[side]->undo[i];
                for (int term = 0; term < smooth_terms; term++) {
                    sums[term] += value * d_polynomials[term][i];
                }
            }
            for (const sample sum : sums) {
                energy += std::norm(sum);
            }
        }
    }
    return energy / float(d_format.slot_length());
}

std::optional<labelling> relabeller::smoother(const arrival& user,
                                              const residuals& slots,
                                              const std::function<bool(const placement&)>& allowed)
{
    const float energy = observe(user, slots);
    rank_choices(user, allowed);
    const float as_read = explained(d_choices[0]);
    float best = as_read + least_gain * std::max(energy - as_read, 0.0F) / (2 * slots.dimensions());
    std::optional<labelling> reading;
    for (const choice& each : std::span(d_choices).subspan(1)) {
        const float later = -std::arg(each.step) * blocks / float(two_pi);
        if (const float fitted = explained(each); fitted > best && std::abs(later) < farthest) {
            best = fitted;
            reading = { user.sides[0].where.chirp * each.sides[0]->chirp, user.delay + later, 0 };
        }
    }
    return reading;
}

} // namespace gr::ura
