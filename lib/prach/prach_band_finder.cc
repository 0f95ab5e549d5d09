// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_band_finder.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura::prach {

namespace {

// In subcarriers. Segments overlap by half, so that one holds nearly all of any preamble.
constexpr size_t segment_length = 1024;
// Over the mean of noise. One segment of 150 has such a tone by chance, and the correlation that
// must confirm it never passes by chance.
constexpr float least_tone = 12;
constexpr float least_correlation = 40;
// A carrier offset or a second preamble makes more tones than one.
constexpr size_t most_suspects = 3;
// A subcarrier's expected phase is that of this many neighbours on either side, so multipath
// within a few microseconds does not disturb it.
constexpr long phase_neighbours = 24;

} // namespace

band_finder::band_finder(double sample_rate, const std::optional<cell>& cell)
    : d_sample_rate(sample_rate),
      d_spectrum(band{ sample_rate }.nearest_body_length(), simd::fourier::forward),
      d_segment(2 * segment_length, simd::fourier::forward),
      d_root_of_tone(sequence_length),
      d_phases(d_spectrum.size()),
      d_powers(d_segment.size())
{
    std::vector<int> roots(sequence_length - 1);
    std::iota(roots.begin(), roots.end(), 1);
    for (const int root : cell ? cell->roots() : roots) {
        d_root_of_tone[delay_of_one_subcarrier(root)] = root;
    }
}

void band_finder::load(std::span<const sample> window, double fraction)
{
    const auto input = d_spectrum.input();
    condition(window, window.size(), std::nullopt, input);
    if (fraction != 0) {
        simd::rotate(input, 1, -fraction / double(input.size()), input.data());
    }
    const auto bins = d_spectrum.run();
    std::ranges::rotate_copy(bins, bins.begin() + std::ssize(bins) / 2, d_phases.begin());
    for (sample& each : d_phases) {
        each *= 1 / std::sqrt(std::norm(each) + 1e-20F);
    }
}

std::vector<int> band_finder::suspects(size_t first)
{
    const auto input = d_segment.input();
    const size_t count = std::min(segment_length, d_phases.size() - first - 1);
    for (size_t k = 0; k < count; k++) {
        input[k] = d_phases[first + k + 1] * std::conj(d_phases[first + k]);
    }
    std::ranges::fill(input.subspan(count), 0);
    std::ranges::transform(d_segment.run(), d_powers.begin(),
                           [](sample each) { return std::norm(each); });
    std::vector<std::pair<float, int>> tones;
    for (size_t tone = 1; tone < sequence_length; tone++) {
        const float power =
            d_powers[(tone * d_powers.size() + sequence_length / 2) / sequence_length];
        if (power > least_tone * float(count) && d_root_of_tone[tone] != 0) {
            tones.emplace_back(power, d_root_of_tone[tone]);
        }
    }
    std::ranges::sort(tones, std::greater());
    std::vector<int> roots;
    for (const auto& [power, root] :
         std::span(tones).first(std::min(tones.size(), most_suspects))) {
        roots.push_back(root);
    }
    return roots;
}

std::optional<double> band_finder::locate(int root, size_t first)
{
    // The root's spectrum is periodic, and a shift of it is a delay, so it matches at any place.
    const std::vector<sample> sent = spectrum(root, 0);
    const long size = std::ssize(d_phases);
    const long low = std::max(0L, long(first) - sequence_length);
    std::vector<sample> matched(std::min(size, long(first + segment_length) + sequence_length) -
                                low);
    for (size_t k = 0; k < matched.size(); k++) {
        matched[k] = d_phases[low + k] * std::conj(sent[k % sequence_length]);
    }
    const auto segment = std::span(matched).subspan(first - low);
    std::ranges::transform(d_segment.run(segment.first(std::min(segment_length, segment.size()))),
                           d_powers.begin(), [](sample each) { return std::norm(each); });
    if (!(std::ranges::max(d_powers) > least_correlation * segment_length)) {
        return std::nullopt;
    }
    simd::rotate(matched, 1, -peak_position(d_powers) / double(d_powers.size()), matched.data());

    // Within the band each subcarrier agrees with its neighbours, and outside it does not.
    std::vector<sample> sums(matched.size() + 1);
    std::partial_sum(matched.begin(), matched.end(), sums.begin() + 1);
    std::vector<float> agreement(matched.size() + 1);
    for (long k = 0; k < std::ssize(matched); k++) {
        const sample expected = sums[std::min(k + phase_neighbours + 1, std::ssize(matched))] -
                                sums[std::max(0L, k - phase_neighbours)] - matched[k];
        agreement[k + 1] = agreement[k] + (matched[k] * std::conj(expected)).real() /
                                              (std::abs(expected) + 1e-20F);
    }
    std::vector<float> boxes(agreement.size() - sequence_length);
    std::transform(agreement.begin() + sequence_length, agreement.end(), agreement.begin(),
                   boxes.begin(), std::minus());
    const long lowest = low + (std::ranges::max_element(boxes) - boxes.begin());
    return double(lowest) + (sequence_length - 1 - double(size)) / 2;
}

std::vector<double> band_finder::find(std::span<const sample> window)
{
    std::vector<double> middles;
    // Midway between subcarriers, the tone of some roots vanishes.
    for (const double fraction : { 0.0, 0.5 }) {
        load(window, fraction);
        for (size_t first = 0; first == 0 || first + segment_length / 2 < d_phases.size();
             first += segment_length / 2) {
            for (const int root : suspects(first)) {
                if (const auto middle = locate(root, first)) {
                    middles.push_back((*middle + fraction) * d_sample_rate /
                                      double(d_phases.size()));
                }
            }
        }
    }
    return middles;
}

} // namespace gr::ura::prach
