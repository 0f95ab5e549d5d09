// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/tone_canceller.h>
#include <gnuradio/ura/core/change_points.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// Short beside a slot, so that a block is either quiet or not.
constexpr size_t tone_block = 64;
// Tones are sought in this many samples, which shows those 28 dB under the signal's power.
constexpr size_t most_searched = 16384;
// Over the spectrum's mean. Noise exceeds it at some frequency in a few stretches of a million.
constexpr float least_peak = 25;
// Bins on either side that belong to a tone. Closer tones are followed as one that changes.
constexpr long tone_width = 2;
// A steady tone has this share of its mean amplitude in each quarter of the stretch. A user's
// subcarrier does not, and a step of 10 dB in gain just does.
constexpr float least_steady_share = 0.3F;
// The fall in squared error that shows a step. A chirp that sweeps past a tone gives about 10.
constexpr double step_penalty = 30;
// Conditioned samples are near 1, so this is 100 dB down: it stands for noise where there is none.
constexpr float least_variance = 1e-10F;

size_t blocks_in(size_t samples) { return (samples + tone_block - 1) / tone_block; }

std::span<sample> block_of(std::span<sample> samples, size_t index)
{
    const size_t first = index * tone_block;
    return samples.subspan(first, std::min(tone_block, samples.size() - first));
}

sample average_of(std::span<const sample> samples)
{
    return std::reduce(samples.begin(), samples.end()) / float(samples.size());
}

} // namespace

tone_canceller::tone_canceller(size_t longest)
    : d_spectrum(simd::fast_length(std::min(longest, most_searched)), simd::fourier::forward)
{
}

void tone_canceller::weigh_blocks()
{
    for (size_t index = 0; index < d_weights.size(); index++) {
        const auto block = block_of(d_samples, index);
        const sample average = average_of(block);
        d_weights[index] =
            std::transform_reduce(block.begin(), block.end(), 0.0F, std::plus(),
                                  [=](sample each) { return std::norm(each - average); }) /
            float(block.size());
    }
    d_sorted = d_weights;
    const float quiet = quantile(d_sorted, 0.25);
    for (size_t index = 0; index < d_weights.size(); index++) {
        // Among noise, a block of zeros is a hole in the data and says nothing.
        const float variance = d_weights[index];
        d_weights[index] = variance == 0 && quiet > least_variance
                               ? 0
                               : float(block_of(d_samples, index).size()) /
                                     (std::max(variance, quiet) + least_variance);
    }
}

std::optional<double> tone_canceller::strongest_frequency(std::span<const double> tried)
{
    const auto input = d_spectrum.input();
    const size_t count = std::min(input.size(), d_samples.size());
    const float scale = 1 / (std::ranges::max(d_weights) + least_variance);
    for (size_t n = 0; n < count; n++) {
        input[n] = d_samples[n] * (scale * d_weights[n / tone_block]);
    }
    std::ranges::fill(input.subspan(count), 0);
    const auto spectrum = d_spectrum.run();
    d_sorted.resize(spectrum.size());
    std::ranges::transform(spectrum, d_sorted.begin(), [](sample each) { return std::norm(each); });
    const long size = std::ssize(d_sorted);
    for (const double frequency : tried) {
        const long centre = std::lround(frequency * double(size)) + size;
        for (long bin = centre - tone_width; bin <= centre + tone_width; bin++) {
            d_sorted[bin % size] = 0;
        }
    }
    const auto peak = std::ranges::max_element(d_sorted);
    if (!(*peak >
          least_peak * std::reduce(d_sorted.begin(), d_sorted.end()) / float(d_sorted.size()))) {
        return std::nullopt;
    }
    return double(peak - d_sorted.begin()) / double(d_sorted.size());
}

void tone_canceller::average_blocks(double frequency)
{
    std::span<sample> shifted = d_samples;
    if (frequency != 0) {
        simd::rotate(d_samples, 1, -frequency, d_work.data());
        shifted = d_work;
    }
    for (size_t index = 0; index < d_averages.size(); index++) {
        d_averages[index] = average_of(block_of(shifted, index));
    }
}

sample tone_canceller::mean_of(size_t first, size_t end) const
{
    std::complex<double> sum = 0;
    double total = least_variance;
    for (size_t index = first; index < end; index++) {
        sum += double(d_weights[index]) * std::complex<double>(d_averages[index]);
        total += d_weights[index];
    }
    return sample(sum / total);
}

double tone_canceller::refine(double frequency)
{
    // Newton's method on the slope of the phase converges from an error of half a cycle over the
    // blocks that it sees, so it sees twice as many each time.
    constexpr int newton_steps = 3;
    average_blocks(frequency);
    for (size_t count = blocks_in(d_spectrum.size());; count *= 2) {
        count = std::min(count, d_averages.size());
        for (int step = 0; step < newton_steps; step++) {
            const sample mean = mean_of(0, count);
            std::array<double, 3> moments{ least_variance, 0, 0 };
            double turning = 0;
            for (size_t index = 0; index < count; index++) {
                const double weighted = double(d_weights[index]) * double(index);
                moments[0] += d_weights[index];
                moments[1] += weighted;
                moments[2] += weighted * double(index);
                turning += weighted * (d_averages[index] * std::conj(mean)).imag();
            }
            const double inertia =
                (moments[2] - moments[1] * moments[1] / moments[0]) * std::norm(mean);
            const double limit = 0.5 / double(count);
            const double turns =
                inertia > 0 ? std::clamp(turning / inertia / two_pi, -limit, limit) : 0;
            simd::rotate(d_averages, 1, -turns, d_averages.data());
            frequency += turns / tone_block;
        }
        if (count == d_averages.size()) {
            return frequency;
        }
    }
}

bool tone_canceller::is_steady() const
{
    const size_t count = d_averages.size();
    const float least = least_steady_share * std::abs(mean_of(0, count));
    return std::ranges::all_of(std::array{ 0, 1, 2, 3 }, [&](size_t quarter) {
        return std::abs(mean_of(quarter * count / 4, (quarter + 1) * count / 4)) > least;
    });
}

void tone_canceller::subtract(const carrier& tone, size_t first_block, size_t end_block)
{
    const size_t first = first_block * tone_block;
    const auto part =
        d_samples.subspan(first, std::min(end_block * tone_block, d_samples.size()) - first);
    if (tone.frequency == 0) {
        std::ranges::for_each(part, [dc = tone.amplitude](sample& each) { each -= dc; });
        return;
    }
    const auto wave = std::span(d_work).first(part.size());
    std::ranges::fill(wave, tone.amplitude);
    simd::rotate(wave, phasor(tone.frequency * double(first)), tone.frequency, wave.data());
    std::ranges::transform(part, wave, part.begin(), std::minus());
}

void tone_canceller::refit(carrier& tone)
{
    if (tone.amplitude != sample()) {
        subtract({ tone.frequency, -tone.amplitude }, 0, d_averages.size());
        tone.frequency = tone.frequency == 0 ? 0 : refine(tone.frequency);
    }
    average_blocks(tone.frequency);
    tone.amplitude = mean_of(0, d_averages.size());
    subtract(tone, 0, d_averages.size());
}

void tone_canceller::follow_steps(const carrier& tone)
{
    if (std::norm(tone.amplitude) * std::reduce(d_weights.begin(), d_weights.end()) <
        4 * step_penalty) {
        return; // No step of this tone could be seen.
    }
    average_blocks(tone.frequency);
    for (const auto& [first, end, change] : find_segments(d_averages, d_weights, step_penalty, 1)) {
        // A change far larger than the tone is a user's subcarrier.
        if (std::abs(change) < 4 * std::abs(tone.amplitude)) {
            subtract({ tone.frequency, change }, first, end);
        }
    }
}

int tone_canceller::cancel(std::span<sample> samples)
{
    d_samples = samples;
    d_work.resize(samples.size());
    d_averages.resize(blocks_in(samples.size()));
    d_weights.resize(d_averages.size());
    weigh_blocks();
    std::vector<carrier> tones{ { 0 } };
    refit(tones[0]);
    // What a step in gain leaves of a tone would hide the weaker tones, so the search leaves out
    // the frequencies around each one that it has tried.
    std::vector<double> tried{ 0 };
    while (tried.size() <= most_tones) {
        const std::optional<double> rough = strongest_frequency(tried);
        if (!rough) {
            break;
        }
        tried.push_back(refine(*rough));
        if (is_steady()) {
            refit(tones.emplace_back(carrier{ tried.back() }));
            weigh_blocks();
        }
    }
    // Each tone is fitted again now that the others no longer disturb it.
    for (size_t index = 0; index < tones.size() && tones.size() > 1; index++) {
        refit(tones[index]);
    }
    std::ranges::for_each(tones, [this](const carrier& each) { follow_steps(each); });
    return int(tones.size()) - 1;
}

} // namespace gr::ura
