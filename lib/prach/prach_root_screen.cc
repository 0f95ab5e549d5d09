// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_root_screen.h"

#include <bit>
#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int root_count = sequence_length - 1;
// Its powers run through all the roots, modulo 839.
constexpr int generator = 11;
// The next power of two. A tone between its bins keeps 0.83 of its power on average.
constexpr size_t transform_length = 1024;
constexpr float scalloping = 0.83F;
// The roots that are kept, and the SNR that the lags must give a preamble at the threshold. That
// makes 48 lags at the default false_alarm. Of 1500 preambles at -13 dB, 48 lags and 20 roots found
// 1294. In the same time, 40 and 32 found 1291.
constexpr long kept_roots = 20;
constexpr float wanted_snr = 42;
// The transform across the lags has a quarter of zeros, so that a delay between its bins loses
// less.
constexpr int lags_in_four = 3;
// Under this, a transform's bins are too few. Beyond the other, the lags have too few products.
constexpr unsigned fewest_points = 32;
constexpr unsigned most_points = 256;
// The roots, padded so that each row of the second transform is aligned.
constexpr size_t root_columns = 840;

} // namespace

root_screen::root_screen(int lags)
    : d_lags(lags),
      d_across_band(transform_length, simd::fourier::forward),
      d_across_lags(lags / lags_in_four * 4, simd::fourier::forward, root_columns),
      d_logarithms(sequence_length),
      d_product(sequence_length),
      d_scores(root_columns)
{
    for (int exponent = 0, tone = 1; exponent < 2 * root_count; exponent++) {
        d_bins.push_back(
            uint16_t((tone * transform_length + sequence_length / 2) / sequence_length));
        d_logarithms[tone] = exponent % root_count;
        d_tones.push_back(tone);
        tone = tone * generator % sequence_length;
    }
}

int root_screen::lags_for(float share, int antennas)
{
    // The tone's power, in units of the noise in one bin.
    const float own_share = share - 1.0F / sequence_length;
    const float tone = scalloping * float(antennas * sequence_length) * own_share * own_share;
    const float needed =
        std::clamp<float>(wanted_snr / tone * 4 / lags_in_four, fewest_points, 2 * most_points);
    const unsigned points = std::bit_ceil(unsigned(needed));
    return points <= most_points ? int(points) / 4 * lags_in_four : 0;
}

std::span<const sample> root_screen::tones_at(std::span<const sample> window, int lag)
{
    // With the middle of the band at index 0, a tone has the same phase in both bins beside it.
    const auto input = d_across_band.input();
    const size_t reach = sequence_length / 2 - lag;
    for (size_t middle = correlator::wide_length / 2; middle < window.size();
         middle += correlator::wide_length) {
        const auto add_products = [&](size_t from, std::span<sample> sums) {
            // The channel's phase cancels in a product, so the antennas add coherently.
            const bool is_first = middle < correlator::wide_length;
            simd::multiply(window.subspan(from + lag, sums.size()), &d_conjugate[from - lag],
                           is_first ? sums.data() : d_product.data());
            if (!is_first) {
                std::ranges::transform(sums, d_product, sums.begin(), std::plus());
            }
        };
        add_products(middle, input.first(reach + 1));
        add_products(middle - reach, input.last(reach));
    }
    // The lag before had one more product on either side.
    input[reach + 1] = input[input.size() - reach - 1] = 0;
    return d_across_band.run();
}

std::vector<int> root_screen::likeliest(std::span<const sample> window)
{
    d_conjugate.resize(window.size());
    std::ranges::transform(window, d_conjugate.begin(),
                           [](sample each) { return std::conj(each); });
    for (int lag = 1; lag <= d_lags; lag++) {
        const auto spectrum = tones_at(window, lag);
        sample* row = &d_across_lags.input()[(lag - 1) * root_columns];
        for (const uint16_t bin :
             std::span(d_bins).subspan(d_logarithms[size_t(2) * lag], root_count)) {
            row = simd::copy(spectrum.subspan(bin, 1), row);
        }
    }
    std::ranges::fill(d_scores, 0);
    const auto by_delay = d_across_lags.run();
    for (size_t first = 0; first < by_delay.size(); first += root_columns) {
        simd::keep_highest_powers(by_delay.subspan(first, root_columns), d_scores.data());
    }
    std::vector<int> best(root_count);
    std::iota(best.begin(), best.end(), 0);
    std::ranges::partial_sort(best, best.begin() + kept_roots, std::greater(),
                              [&](int exponent) { return d_scores[exponent]; });
    best.resize(kept_roots);
    // A root is the inverse of its tone at a lag of 1.
    std::ranges::transform(best, best.begin(),
                           [&](int exponent) { return d_tones[root_count - exponent]; });
    return best;
}

} // namespace gr::ura::prach
