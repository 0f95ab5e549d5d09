// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/paper_decoder.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>

namespace gr::ura {

namespace {

// The paper's c, alpha and d, and its S as a multiple of the expected messages in a slot.
constexpr int children = 3;
constexpr float alpha = 3;
constexpr int cycles = 5;
constexpr int iterations_per_message = 3;
// Its epsilon, as a share of one user's energy.
constexpr float negligible_share = 1e-4F;

// Limits that the paper lacks, for inputs that it did not consider. Noise needs some 30 leaves.
constexpr size_t most_iterations = 64;
constexpr int64_t leaves_per_search = 200;
// Noise does not give a peak of this prominence, so such a peak's gain is that of a user.
constexpr float sure_prominence = 5.5F;

} // namespace

paper_decoder::paper_decoder(const patch_format& format, const decoder_options& options)
    : d_format(format),
      d_options(options),
      d_length(format.slot_length()),
      d_search(format.m(), format.real(), children, alpha),
      d_fit(d_length, std::min(most_iterations, d_length / 2)),
      d_samples(2 * d_length * format.slot_count()),
      d_rest(2 * d_length),
      d_word(2 * d_length),
      d_known(format.slot_count())
{
    require(options.antennas == 1 && options.max_delay == 0,
            "method \"paper\" has no model of delay or of several antennas: use method \"list\"");
}

float paper_decoder::estimate_amplitude()
{
    const float sure = std::min(sure_prominence, std::sqrt(float(d_length)));
    std::vector<float> amplitudes;
    for (uint32_t index = 0; index < d_known.size(); index++) {
        int64_t leaves = leaves_per_search;
        const auto found = d_search.find(slot(index), leaves);
        if (found && found->prominence > sure) {
            amplitudes.push_back(std::abs(found->gain));
        }
    }
    return quantile(amplitudes, 0.5);
}

int paper_decoder::iteration_limit(float amplitude) const
{
    // Every chirp starts with 1, so the slots' first samples add up to twice the users.
    double words = 0;
    for (uint32_t index = 0; index < d_known.size(); index++) {
        words += slot(index)[0] / amplitude;
    }
    if (d_options.max_users) {
        words = 2.0 * *d_options.max_users;
    }
    return int(std::clamp(std::ceil(iterations_per_message * words / double(d_known.size())),
                          double(iterations_per_message), double(most_iterations)));
}

bool paper_decoder::is_close_to_one(sample gain) const
{
    const sample error = gain - 1.0F;
    return d_format.real() ? std::abs(error.real()) < 0.1F && std::abs(error.imag()) < 0.1F
                           : std::abs(error) < 0.3F;
}

patch_result paper_decoder::decode(patch_samples samples, effort /*level*/)
{
    for (uint32_t index = 0; index < d_known.size(); index++) {
        float* z = &d_samples[2 * d_length * index];
        simd::split(samples.first + index * d_length, d_length, z);
        std::fill_n(z + d_length, d_format.real() ? d_length : 0, 0);
        d_known[index].clear();
    }
    patch_result result;
    result.dimensions = float(d_length) / (d_format.real() ? 2.0F : 1.0F);
    result.residual_power.resize(d_known.size());
    const float amplitude = d_options.gain ? 1 : estimate_amplitude();
    const int iterations = amplitude > 0 ? iteration_limit(amplitude) : 0;
    d_leaves = leaves_per_search * cycles * iterations * int64_t(d_known.size());
    for (int cycle = 0; cycle < cycles; cycle++) {
        for (uint32_t index = 0; index < d_known.size(); index++) {
            reconstruct(index, iterations, amplitude, result);
        }
    }
    result.capped = iterations > 0 && d_leaves <= 0;
    return result;
}

void paper_decoder::reconstruct(uint32_t index,
                                int iterations,
                                float amplitude,
                                patch_result& result)
{
    std::vector<binary_chirp>& known = d_known[index];
    std::copy_n(slot(index), d_rest.size(), d_rest.begin());
    for (const binary_chirp& chirp : known) {
        synthesize(chirp, d_format.m(), d_word.data());
        simd::add_scaled(-amplitude, d_word.data(), d_rest.data(), d_length);
    }
    result.residual_power[index] = simd::energy(d_rest.data(), d_length) / result.dimensions;

    d_fit.reset(d_rest.data());
    d_picks.clear();
    const float negligible = negligible_share * amplitude * amplitude * float(d_length);
    while (int(d_picks.size()) < iterations &&
           simd::energy(d_fit.residual(), d_length) > negligible) {
        // Where the search fails the paper takes a random chirp, which explains nothing.
        const auto found = d_search.find(d_fit.residual(), d_leaves);
        if (!found) {
            break;
        }
        synthesize(found->chirp, d_format.m(), d_word.data());
        if (!d_fit.add(d_word.data())) {
            break;
        }
        d_picks.push_back(found->chirp);
    }

    const std::span<const sample> gains = d_fit.gains();
    for (size_t i = 0; i < d_picks.size(); i++) {
        if (is_close_to_one(gains[i] / amplitude) &&
            std::ranges::find(known, d_picks[i]) == known.end()) {
            const placement here{ d_picks[i], index };
            const placement twin = d_format.twin_of(here);
            known.push_back(here.chirp);
            d_known[twin.slot].push_back(twin.chirp);
            result.fragments.push_back(
                { d_format.is_primary(here) ? here : twin, gains[i], std::norm(gains[i]), 0 });
        }
    }
}

} // namespace gr::ura
