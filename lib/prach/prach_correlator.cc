// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_correlator.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/simd/matrices.h>

#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int body = baseband::body;
constexpr int below = sequence_length / 2;
constexpr size_t padded_length = simd::padded(sequence_length);
// Enough to cancel paths within a microsecond, and carrier offsets of up to a subcarrier.
constexpr int delay_terms = 5;
constexpr int gain_terms = 6;
constexpr float term_price = 3;
constexpr int polish_steps = 3;
// Each quarter of a window must hold this share of the mean amplitude.
constexpr float steady_share = 0.15F;

} // namespace

correlator::correlator(baseband& samples)
    : d_samples(samples),
      d_forward(body, simd::fourier::forward),
      d_inverse(body, simd::fourier::inverse),
      d_to_lags(lags, simd::fourier::inverse),
      d_to_rough_lags(body, simd::fourier::inverse),
      d_roots(sequence_length),
      d_delay_shapes(sequence_length),
      d_gain_shapes(burst),
      d_canceller(burst),
      d_window(size_t(samples.antennas()) * wide_length),
      d_profile(lags),
      d_rough_profile(body),
      d_angle_powers(3 * padded_length),
      d_band(2 * padded_length)
{
    for (size_t i = 0; i < d_angle_powers.size(); i++) {
        const double angle = two_pi / body * (int(i % padded_length) - below);
        d_angle_powers[i] = float(std::pow(angle, int(i / padded_length)));
    }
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
    d_stretch.resize(d_samples.antennas() * count);
    for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
        simd::copy(d_samples.at(antenna, position, count), &d_stretch[antenna * count]);
    }
    d_scale = condition(d_stretch, d_stretch.size(), std::nullopt, d_stretch);
    return d_stretch;
}

bool correlator::open(int64_t position, double frequency)
{
    d_position = position;
    d_frequency = frequency;
    const auto samples = scaled(position, body);
    d_window_scale = d_scale;
    constexpr int wide_below = wide_length / 2;
    sample* out = d_window.data();
    for (size_t first = 0; first < samples.size(); first += body) {
        const auto window = samples.subspan(first, body);
        if (frequency != 0) {
            simd::rotate(window, 1, -frequency / body, window.data());
        }
        const auto bins = d_forward.run(window);
        out = simd::copy(bins.first(wide_below + 1), simd::copy(bins.last(wide_below), out));
    }
    d_energy = 0;
    for (size_t first = max_carrier_offset; first < d_window.size(); first += wide_length) {
        d_energy += float(simd::totals_of({ &d_window[first], sequence_length }).energy);
    }
    return d_energy > 1e-10F;
}

correlator::peak correlator::strongest(int root)
{
    std::ranges::fill(d_profile, 0);
    const float unit = 1 / (d_energy * sequence_length + 1e-20F);
    for (size_t first = max_carrier_offset; first < d_window.size(); first += wide_length) {
        simd::multiply(spectrum_of(root), &d_window[first], d_to_lags.input().data());
        simd::add_powers(d_to_lags.run(), unit, d_profile.data());
    }
    const auto lag = long(simd::highest_of(d_profile));
    const float share = d_profile[lag];
    const std::array around{ d_profile[(lag + lags - 1) % lags], share,
                             d_profile[(lag + 1) % lags] };
    return { root, double(d_position) + (double(lag) + peak_position(around) - 1) / 2, share,
             d_frequency };
}

float correlator::rough_height(int root)
{
    std::ranges::fill(d_rough_profile, 0);
    for (size_t first = max_carrier_offset; first < d_window.size(); first += wide_length) {
        simd::multiply(spectrum_of(root), &d_window[first], d_to_rough_lags.input().data());
        simd::add_powers(d_to_rough_lags.run(), 1, d_rough_profile.data());
    }
    return d_rough_profile[simd::highest_of(d_rough_profile)];
}

std::vector<sample> correlator::matched_subcarriers(const peak& found)
{
    const std::span conjugate(spectrum_of(found.root));
    const double slope = (found.phase - double(d_position)) / body;
    std::vector<sample> matched(d_window.size());
    for (size_t first = 0; first < matched.size(); first += wide_length) {
        const auto part = std::span(matched).subspan(first, wide_length);
        sample* out = simd::copy(conjugate.last(max_carrier_offset), part.data());
        simd::copy(conjugate.first(max_carrier_offset), simd::copy(conjugate, out));
        simd::multiply(part, &d_window[first], part.data());
        simd::rotate(part, 1, slope, part.data());
    }
    return matched;
}

correlator::peak correlator::polish(peak near)
{
    near.frequency = d_frequency;
    // Newton's method on the energy of the correlation, as a function of the phase.
    for (int step = 0; step <= polish_steps; step++) {
        const std::vector<sample> matched = matched_subcarriers(near);
        float energy = 0;
        float slope = 0;
        float curvature = 0;
        for (size_t first = max_carrier_offset; first < matched.size(); first += wide_length) {
            // The moments about the band's middle, of degree 0, 1 and 2.
            std::array<sample, 3> moments;
            simd::split_padded(std::span(matched).subspan(first, sequence_length), d_band.data());
            simd::correlate_real_rows(d_angle_powers.data(), moments.size(), d_band.data(),
                                      padded_length, moments.data());
            energy += std::norm(moments[0]);
            slope -= (std::conj(moments[0]) * moments[1]).imag();
            curvature += (std::conj(moments[0]) * moments[2]).real() - std::norm(moments[1]);
        }
        near.share = energy / (d_energy * sequence_length + 1e-20F);
        const float later = curvature > 0 ? std::clamp(slope / curvature, -0.3F, 0.3F) : 0;
        if (step == polish_steps || std::abs(later) < 1e-3F) {
            break;
        }
        near.phase += later;
    }
    return near;
}

std::span<const sample>
correlator::replica(const peak& found, int64_t position, size_t count, size_t degree)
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
    const auto period = d_inverse.run();
    d_replica.resize(count);
    for (size_t first = 0; first < count; first += body) {
        simd::copy(period.first(std::min<size_t>(body, count - first)), &d_replica[first]);
    }
    simd::rotate(d_replica, 1, found.frequency / body, d_replica.data());
    return d_replica;
}

correlator::start_likelihoods correlator::locate(const peak& found, int64_t near, int pieces)
{
    constexpr int reach = body;
    constexpr int length = 2 * reach + burst;
    start_likelihoods starts{ near - reach, std::vector<float>(2 * reach + 1) };
    const auto samples = scaled(starts.first, length);
    const auto wave = replica(found, starts.first, length);

    const int piece = burst / pieces;
    std::vector<sample> sums(length + 1);
    for (size_t antenna = 0; antenna * length < samples.size(); antenna++) {
        std::complex<double> sum = 0;
        for (int n = 0; n < length; n++) {
            sum += samples[antenna * length + n] * std::conj(wave[n]);
            sums[n + 1] = sample(sum);
        }
        for (int at = 0; at < burst; at += piece) {
            for (int start = 0; start <= 2 * reach; start++) {
                starts.values[start] += std::norm(sums[start + at + piece] - sums[start + at]);
            }
        }
    }
    // The preamble's own power counts as noise. A real one's ends are blurred by multipath and by
    // its amplifier, so they are worth no more than a nat or two a sample.
    float energy = 1e-20F;
    for (size_t at = starts.best() - starts.first; at < samples.size(); at += length) {
        energy += float(simd::totals_of(samples.subspan(at, burst)).energy);
    }
    const float unit = float(pieces * d_samples.antennas()) / energy;
    std::ranges::for_each(starts.values, [=](float& each) { each *= unit; });
    return starts;
}

bool correlator::is_steady(const peak& found)
{
    const auto samples = scaled(d_position, body);
    const auto period = replica(found, d_position, body);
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
        simd::split_padded(replica(found, start, burst, step % delay_terms), word.data());
        const float noise = power();
        for (int antenna = 0; antenna < d_samples.antennas(); antenna++) {
            d_canceller.cancel({ word.data(), &word[n] }, d_gain_shapes, term_price * noise,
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
