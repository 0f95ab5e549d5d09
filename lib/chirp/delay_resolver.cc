// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/delay_resolver.h>
#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

constexpr auto quarter_turn = float(two_pi / 4);

//! Rounds without a call into the maths library, which baseline x86-64 would need.
int nearest(float value) { return int(value + 4096.5F) - 4096; }

} // namespace

delay_resolver::delay_resolver(int m, bool real, int antennas, double max_delay)
    : d_m(m),
      d_turn_step(real ? 2 : 1),
      d_antennas(antennas),
      d_max_delay(float(max_delay)),
      d_word(2 << m),
      d_flat(2 << m)
{
}

std::array<float, max_index_bits> delay_resolver::measure(const chirp_guess& guess, const float* z)
{
    const size_t n = size_t(1) << d_m;
    synthesize(guess.chirp, guess.phases, d_m, d_word.data());
    bit_phases errors{};
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        simd::multiply_conjugate(d_word.data(), z + 2 * n * antenna, d_flat.data(), n);
        simd::walsh_hadamard(d_flat.data(), n);
        simd::walsh_hadamard(d_flat.data() + n, n);
        const sample sum(d_flat[0], d_flat[n]);
        for (int bit = 0; bit < d_m; bit++) {
            // Twice the sums over the samples with this bit clear, and with it set.
            const sample difference(d_flat[1 << bit], d_flat[n + (1 << bit)]);
            errors[bit] += std::conj(sum + difference) * (sum - difference);
        }
    }
    std::array<float, max_index_bits> turns{};
    for (int bit = 0; bit < d_m; bit++) {
        turns[bit] = float(guess.chirp.turns[bit]) +
                     std::arg(errors[bit] * guess.phases[bit]) / quarter_turn;
    }
    return turns;
}

std::span<const chirp_hypothesis>
delay_resolver::resolve(const chirp_guess& guess, const float* z, int count)
{
    const auto turns = measure(guess, z);
    // A delay of one sample takes slopes[bit] quarter turns from each bit.
    std::array<float, max_index_bits> slopes{};
    float slope_energy = 0;
    for (int bit = 0; bit < d_m; bit++) {
        slopes[bit] = float(4 << bit) / float(1 << d_m);
        slope_energy += slopes[bit] * slopes[bit];
    }

    // The top bit's phase changes fastest with the delay. Each multiple of a quarter turn that it
    // could really be gives one candidate delay.
    const auto step = float(d_turn_step);
    const float spacing = step / slopes[d_m - 1];
    const float offset = -turns[d_m - 1] / slopes[d_m - 1];
    const float earliest = offset + std::ceil((-delay_margin - offset) / spacing) * spacing;
    const auto delays =
        size_t(std::max(0.0F, (d_max_delay + float(delay_margin) - earliest) / spacing + 1));

    // Each bit's error from its nearest quarter turn is fitted by a small change of the delay.
    d_losses.assign(delays, 0);
    d_corrections.assign(delays, 0);
    const float per_step = 1 / step;
    const auto undelayed = [&](int bit, int index) {
        return (turns[bit] + (earliest + float(index) * spacing) * slopes[bit]) * per_step;
    };
    for (int bit = 0; bit < d_m; bit++) {
        for (int index = 0; index < int(delays); index++) {
            const float steps = undelayed(bit, index);
            const float error = step * (steps - float(nearest(steps)));
            d_losses[index] += error * error;
            d_corrections[index] += error * slopes[bit];
        }
    }
    for (size_t index = 0; index < delays; index++) {
        d_losses[index] -= d_corrections[index] * d_corrections[index] / slope_energy;
    }

    d_hypotheses.clear();
    while (d_hypotheses.size() < std::min<size_t>(count, delays)) {
        const auto index = int(std::ranges::min_element(d_losses) - d_losses.begin());
        const float delay = earliest + float(index) * spacing - d_corrections[index] / slope_energy;
        const float loss =
            std::exchange(d_losses[index], INFINITY) * quarter_turn * quarter_turn / 4;
        chirp_hypothesis& hypothesis =
            d_hypotheses.emplace_back(chirp_hypothesis{ guess.chirp, delay, loss });
        for (int bit = 0; bit < d_m; bit++) {
            hypothesis.chirp.turns[bit] = d_turn_step * nearest(undelayed(bit, index)) & 3;
        }
    }
    return d_hypotheses;
}

} // namespace gr::ura
