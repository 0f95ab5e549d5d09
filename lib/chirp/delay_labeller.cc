// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/delay_labeller.h>
#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>

namespace gr::ura {

namespace {

constexpr auto quarter_turn = float(two_pi / 4);

//! Rounds without a call into the maths library, which baseline x86-64 would need.
int nearest(float value) { return int(value + 4096.5F) - 4096; }

} // namespace

delay_labeller::delay_labeller(int m, bool real, int antennas, double max_delay)
    : d_m(m),
      d_turn_step(real ? 2 : 1),
      d_antennas(antennas),
      d_max_delay(float(max_delay)),
      d_word(2 << m),
      d_flat(2 << m)
{
    d_readings.reserve(size_t(2 * max_delay) + 4);
}

std::array<float, max_index_bits> delay_labeller::measure(const chirp_guess& guess, const float* z)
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

std::span<const labelling>
delay_labeller::label(const chirp_guess& guess, const float* z, int count)
{
    const auto turns = measure(guess, z);
    // A delay of one sample takes slopes[bit] quarter turns from each bit.
    std::array<float, max_index_bits> slopes{};
    float slope_energy = 0;
    for (int bit = 0; bit < d_m; bit++) {
        slopes[bit] = float(4 << bit) / float(1 << d_m);
        slope_energy += slopes[bit] * slopes[bit];
    }

    // The top bit turns fastest, and leaves one delay for each of its labels.
    const auto step = float(d_turn_step);
    const float spacing = step / slopes[d_m - 1];
    const float offset = -turns[d_m - 1] / slopes[d_m - 1];
    d_readings.clear();
    for (int i = int(std::ceil((-delay_margin - offset) / spacing));; i++) {
        const float delay = offset + float(i) * spacing;
        if (delay > d_max_delay + delay_margin) {
            break;
        }
        labelling reading{ guess.chirp, delay, 0 };
        float along_slope = 0;
        for (int bit = 0; bit < d_m; bit++) {
            const float undelayed = turns[bit] + delay * slopes[bit];
            const int label = d_turn_step * nearest(undelayed / step);
            const float error = undelayed - float(label);
            reading.chirp.turns[bit] = label & 3;
            reading.loss += error * error;
            along_slope += error * slopes[bit];
        }
        reading.delay -= along_slope / slope_energy;
        reading.loss = (reading.loss - along_slope * along_slope / slope_energy) * quarter_turn *
                       quarter_turn / 4;
        d_readings.push_back(reading);
    }
    const auto kept = std::min<long>(count, long(d_readings.size()));
    std::ranges::partial_sort(d_readings, d_readings.begin() + kept, {}, &labelling::loss);
    return std::span(d_readings).first(kept);
}

} // namespace gr::ura
