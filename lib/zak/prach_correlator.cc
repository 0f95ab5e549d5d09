// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/prach_correlator.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int body = baseband::body;
constexpr int below = sequence_length / 2;
// Enough to cancel paths within a microsecond, and carrier offsets of up to a subcarrier.
constexpr int delay_terms = 5;
constexpr int gain_terms = 6;
constexpr float term_price = 3;
// Each quarter of a window must hold this share of the mean amplitude.
constexpr float steady_share = 0.15F;

} // namespace

correlator::correlator(baseband& samples)
    : d_samples(samples),
      d_forward(body, simd::fourier::forward),
      d_inverse(body, simd::fourier::inverse),
      d_to_lags(lags, simd::fourier::inverse),
      d_roots(sequence_length),
      d_delay_shapes(sequence_length),
      d_gain_shapes(burst),
      d_canceller(burst),
      d_window(size_t(samples.antennas()) * sequence_length),
      d_profile(lags)
{
    d_delay_shapes.add_polynomials(0, delay_terms);
    d_gain_shapes.add_polynomials(0, gain_terms);
}

const std::vector<sample>& correlator::spectrum_of(int root)
{
    if (d_roots[root].empty()) {
        d_roots[root] = spectrum(root, 0);
        std::ranges::for_each(d_roots[root], [](sample& each) { each = std::conj(each); });
    }
    return d_roots[root];
}

std::span<sample> correlator::scaled(int64_t position, size_t count)
{
    d_stretch.clear();
    for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
        std::ranges::copy(d_samples.at(antenna, position, count), std::back_inserter(d_stretch));
    }
    d_scale = condition(d_stretch, d_stretch.size(), std::nullopt, d_stretch);
    return d_stretch;
}

bool correlator::open(int64_t position)
{
    d_position = position;
    const auto samples = scaled(position, body);
    auto out = d_window.begin();
    for (size_t first = 0; first < samples.size(); first += body) {
        const auto bins = d_forward.run(samples.subspan(first, body));
        out = std::copy_n(bins.begin(), below + 1, std::copy_n(bins.end() - below, below, out));
    }
    d_energy = std::transform_reduce(d_window.begin(), d_window.end(), 0.0F, std::plus(),
                                     [](sample each) { return std::norm(each); });
    return d_energy > 1e-10F;
}

std::span<const float> correlator::profile(int root)
{
    std::ranges::fill(d_profile, 0);
    const float unit = 1 / (d_energy * sequence_length);
    for (size_t first = 0; first < d_window.size(); first += sequence_length) {
        simd::multiply(spectrum_of(root), &d_window[first], d_to_lags.input().data());
        std::ranges::transform(
            d_profile, d_to_lags.run(), d_profile.begin(),
            [unit](float sum, sample each) { return sum + unit * std::norm(each); });
    }
    return d_profile;
}

correlator::peak correlator::strongest(int root)
{
    profile(root);
    // Powers compare as integers do, which lets the search vectorise.
    int32_t highest = 0;
    for (const float each : d_profile) {
        highest = std::max(highest, std::bit_cast<int32_t>(each));
    }
    const auto share = std::bit_cast<float>(highest);
    const long lag = std::ranges::find(d_profile, share) - d_profile.begin();
    const std::array around{ d_profile[(lag + lags - 1) % lags], share,
                             d_profile[(lag + 1) % lags] };
    return { root, double(d_position) + (double(lag) + peak_position(around) - 1) / 2, share };
}

std::span<const sample> correlator::replica(const peak& found, int64_t position, size_t degree)
{
    const std::vector<sample>& conjugate = spectrum_of(found.root);
    std::array<sample, sequence_length> bins;
    for (int k = 0; k < sequence_length; k++) {
        bins[k] = std::conj(conjugate[k]) * d_delay_shapes[degree][k];
    }
    const double slope = (double(position) - found.phase) / body;
    simd::rotate(bins, phasor(-slope * below) / std::sqrt(float(sequence_length)), slope,
                 bins.data());
    std::copy_n(bins.begin(), below, d_inverse.input().end() - below);
    std::copy(bins.begin() + below, bins.end(), d_inverse.input().begin());
    return d_inverse.run();
}

int64_t correlator::locate(const peak& found, int64_t near)
{
    constexpr int reach = body;
    constexpr int length = 2 * reach + burst;
    const int64_t first = near - reach;
    const auto samples = scaled(first, length);
    const auto period = replica(found, first, 0);

    // Pieces are added in power, so that a carrier offset costs little.
    constexpr int pieces = 4;
    constexpr int piece = burst / pieces;
    std::array<float, 2 * reach + 1> scores{};
    std::array<sample, length + 1> sums{};
    for (size_t antenna = 0; antenna * length < samples.size(); antenna++) {
        for (int n = 0; n < length; n++) {
            sums[n + 1] = sums[n] + samples[antenna * length + n] * std::conj(period[n % body]);
        }
        for (int start = 0; start <= 2 * reach; start++) {
            for (int at = start; at < start + burst; at += piece) {
                scores[start] += std::norm(sums[at + piece] - sums[at]);
            }
        }
    }
    return first + (std::ranges::max_element(scores) - scores.begin());
}

bool correlator::is_steady(const peak& found)
{
    const auto samples = scaled(d_position, body);
    const auto period = replica(found, d_position, 0);
    std::array<float, 4> energies{};
    for (size_t first = 0; first < samples.size(); first += body / 4) {
        sample sum = 0;
        for (size_t n = first; n < first + body / 4; n++) {
            sum += samples[n] * std::conj(period[n % body]);
        }
        energies[first / (body / 4) % 4] += std::norm(sum);
    }
    return std::ranges::min(energies) >
           steady_share * steady_share * std::reduce(energies.begin(), energies.end()) / 4;
}

double correlator::cancel(const peak& found, int64_t start)
{
    constexpr size_t n = simd::padded(burst);
    const auto samples = scaled(start, burst);
    simd::aligned_floats left(2 * n * d_samples.antennas());
    simd::aligned_floats word(2 * n);
    std::vector<sample> extended(n);
    for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
        simd::split_padded(samples.subspan(size_t(antenna) * burst, burst), &left[2 * n * antenna]);
    }
    const auto power = [&] {
        return simd::energy(left.data(), left.size() / 2) / float(samples.size());
    };
    const float before = power();
    for (size_t step = 0; step < size_t(2) * delay_terms; step++) {
        const auto period = replica(found, start, step % delay_terms);
        std::copy_n(period.begin(), baseband::prefix,
                    std::ranges::copy(period, extended.begin()).out);
        simd::split_padded(std::span(extended).first(burst), word.data());
        const float noise = power();
        for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
            d_canceller.cancel(word.data(), d_gain_shapes, term_price * noise,
                               &left[2 * n * antenna], nullptr);
        }
    }
    for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
        simd::interleave(&left[2 * n * antenna], n, extended.data());
        std::ranges::transform(std::span(extended).first(burst),
                               d_samples.at(antenna, start, burst).begin(),
                               [&](sample each) { return each * float(d_scale); });
    }
    return std::max(before - power(), 1e-6F * before) / (power() + 1e-6F * before);
}

} // namespace gr::ura::prach
