// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/frontend/band_notcher.h>
#include <gnuradio/ura/frontend/exciser.h>

#include <Eigen/Core>

#include <array>
#include <numeric>
namespace gr::ura {

namespace {

// At 1 MS/s this resolves 4 kHz, and LoRa's fastest chirps of 125 kHz cross 8 bins in one window.
constexpr int excision_bins = 4 * exciser::hop;
// Hann windows for analysis and for synthesis, which overlap by three quarters, sum to this.
constexpr float window_gain = 1.5F;
constexpr size_t excision_taper = 32;

// The average that shows a neighbour takes in this many spectra either way. That is six slots of
// the default preset, over which the wanted signal scatters by a quarter.
constexpr long average_reach = 16;
// It changes slowly, so it is taken only at this interval.
constexpr long average_step = 4;
// The guard bands are the lowest fifth, so this quantile is the signal's while neighbours fill
// under two thirds of the band.
constexpr double signal_rank = 0.35;
// A band is marked where its average is this far over the signal's level.
constexpr float least_band_rise = 2.5F;
// A neighbour's side lobes rise by less than this from the nulls between them, once they are
// smoothed. A steeper rise is another signal, which may be a user's.
constexpr float steepest_climb = 8;
// A marked cell is weighed down from this multiple of the signal's level, which the signal alone
// exceeds in one cell of twenty. Beside LoRa, 2 and 5 both missed more users.
constexpr float cell_knee = 3;

using spectrum_array = Eigen::Array<float, excision_bins, 1>;
using spectrogram = Eigen::Array<float, excision_bins, Eigen::Dynamic>;

//! The mean of each bin and of the two beside it.
spectrum_array smooth_bins(const spectrum_array& powers)
{
    constexpr int inner = excision_bins - 1;
    spectrum_array sums = powers;
    sums.head<inner>() += powers.tail<inner>();
    sums.tail<inner>() += powers.head<inner>();
    sums[0] += powers[inner];
    sums[inner] += powers[0];
    return sums / 3;
}

//! Marks the bins above `least` that lie in these bands, or on the slopes that fall from them.
std::array<uint8_t, excision_bins>
follow_skirts(const spectrum_array& average, float least, exciser::bands seeds)
{
    constexpr int band_bins = excision_bins / exciser::bands().size();
    std::array<uint8_t, excision_bins> marks{};
    for (const int step : { 1, excision_bins - 1 }) {
        // The lowest power on the way down from the last seed, or 0 off the slope. The spectrum is
        // a circle, so the walk goes on past its start.
        float valley = 0;
        for (int count = 0; count < excision_bins * 3 / 2; count++) {
            const int bin = count * step % excision_bins;
            const float power = average[bin];
            if (seeds[(bin + band_bins / 2) % excision_bins / band_bins]) {
                valley = power;
            }
            valley = power > least && power < steepest_climb * valley ? std::min(valley, power) : 0;
            marks.at(bin) |= uint8_t(valley > 0);
        }
    }
    return marks;
}

//! The spectra within `reach` of one.
auto spectra_around(const Eigen::Map<const spectrogram>& all, long time, long reach)
{
    const long first = std::max(0L, time - reach);
    return all.middleCols(first, std::min(all.cols(), time + reach + 1) - first);
}

} // namespace

exciser::exciser()
    : d_forward(excision_bins, simd::fourier::forward),
      d_inverse(excision_bins, simd::fourier::inverse)
{
    for (int n = 0; n < excision_bins; n++) {
        d_window.push_back(float(std::norm(std::sin(std::numbers::pi * n / excision_bins))));
    }
}

void exciser::analyse(std::span<const sample> samples)
{
    const size_t cells = d_times * excision_bins;
    d_spectra.resize(cells);
    d_powers.assign(cells, 0);
    d_marks.assign(cells, 0);
    d_weights.assign(cells, 1);
    for (long time = 0; time < d_times; time++) {
        const long first = time * hop - excision_bins / 2;
        const auto input = d_forward.input();
        std::ranges::fill(input, 0);
        const long end = std::min<long>(excision_bins, std::ssize(samples) - first);
        for (long n = std::max(0L, -first); n < end; n++) {
            input[n] = d_window[n] * samples[first + n];
        }
        simd::copy(d_forward.run(), &d_spectra[time * excision_bins]);
    }
    simd::add_powers(d_spectra, 1, d_powers.data());
}

void exciser::mark_neighbours(std::span<const float> weights, std::span<const bands> suspects)
{
    const Eigen::Map<const spectrogram> powers(d_powers.data(), excision_bins, d_times);
    for (long first = 0; first < d_times; first += average_step) {
        const long end = std::min(d_times, first + average_step);
        if (std::all_of(&suspects[first], suspects.data() + end, std::mem_fn(&bands::none))) {
            continue;
        }
        spectrum_array average = spectrum_array::Zero();
        for (long time = std::max(0L, first - average_reach);
             time < std::min(d_times, end + average_reach); time++) {
            average += weights[time] * powers.col(time);
        }
        average = smooth_bins(average);
        // Bins within a main lobe of each other are correlated, so only every fourth is used.
        Eigen::ArrayXf sorted = average(Eigen::seqN(0, excision_bins / 4, 4));
        const float level = quantile({ sorted.data(), size_t(sorted.size()) }, signal_rank);
        const bands seeds =
            std::accumulate(&suspects[first], suspects.data() + end, bands(), std::bit_or());
        const auto marks = follow_skirts(average, least_band_rise * level, seeds);
        for (long time = first; time < end; time++) {
            std::ranges::transform(marks, std::span(d_marks).subspan(time * excision_bins),
                                   &d_marks[time * excision_bins], std::bit_or());
        }
    }
}

bool exciser::weigh(long time)
{
    const spectrum_array marks =
        Eigen::Array<uint8_t, excision_bins, 1>::Map(&d_marks[time * excision_bins]).cast<float>();
    if (marks.sum() == 0) {
        return false;
    }
    const Eigen::Map<const spectrogram> all(d_powers.data(), excision_bins, d_times);
    const spectrum_array powers = smooth_bins(spectra_around(all, time, 1).rowwise().sum());
    const float knee = cell_knee * (powers * (1 - marks)).sum() / (1 - marks).sum() + 1e-30F;
    // Wiener's weight is the signal's share of the cell's power.
    const spectrum_array gains = knee / (powers * marks).max(knee);
    spectrum_array::Map(&d_weights[time * excision_bins]) = gains;
    return gains.minCoeff() < 1;
}

void exciser::subtract(long time, std::span<sample> samples)
{
    const auto input = d_inverse.input();
    for (long bin = 0; bin < excision_bins; bin++) {
        const long cell = time * excision_bins + bin;
        input[bin] = d_spectra[cell] * ((1 - d_weights[cell]) / (excision_bins * window_gain));
    }
    const auto removed = d_inverse.run();
    const long first = time * hop - excision_bins / 2;
    const long end = std::min<long>(excision_bins, std::ssize(samples) - first);
    for (long n = std::max(0L, -first); n < end; n++) {
        samples[first + n] -= d_window[n] * removed[n];
    }
}

void exciser::excise(std::span<sample> samples, std::span<const bands> suspects)
{
    d_times = std::ssize(suspects);
    taper_ends(samples, excision_taper);
    analyse(samples);

    // The plain average shows a neighbour's skirts. The second, in which each spectrum counts the
    // same, shows a neighbour that a far stronger user hides in a few of the spectra.
    std::vector<float> weights(d_times, 1);
    mark_neighbours(weights, suspects);
    for (long time = 0; time < d_times; time++) {
        weights[time] = 1 / (spectrum_array::Map(&d_powers[time * excision_bins]).sum() + 1e-20F);
    }
    mark_neighbours(weights, suspects);

    for (long time = 0; time < d_times; time++) {
        if (weigh(time)) {
            subtract(time, samples);
        }
    }
}

float exciser::lowest_weight(double frequency, size_t first, size_t end) const
{
    const long bin =
        std::lround((frequency - std::floor(frequency)) * excision_bins) % excision_bins;
    float lowest = 1;
    for (auto time = long(first / hop); time <= long(end / hop) && time < d_times; time++) {
        lowest = std::min(lowest, d_weights[time * excision_bins + bin]);
    }
    return lowest;
}

} // namespace gr::ura
