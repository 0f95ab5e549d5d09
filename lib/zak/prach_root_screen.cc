// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/prach_root_screen.h"

#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int root_count = sequence_length - 1;
// Its powers run through all the roots, modulo 839.
constexpr int generator = 11;
// The next power of two. A tone between its bins keeps 0.83 of its power on average.
constexpr size_t transform_length = 1024;
constexpr float scalloping = 0.83F;
// The roots that are kept, and how far above noise a preamble at the threshold should score. Of
// 1500 preambles at -13 dB, of which a search of every root found 1278, these found 1273. With 8
// roots and 9.5 deviations it was 1252, in two thirds of the time.
constexpr long kept_roots = 12;
constexpr float wanted_deviations = 13;
// Beyond this the lags have too few products, and cost a third of correlating with every root.
constexpr int most_lags = 400;

} // namespace

root_screen::root_screen()
    : d_transform(transform_length, simd::fourier::forward),
      d_logarithms(sequence_length),
      d_product(sequence_length),
      d_scores(root_count)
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
    // In units of the noise in one bin, which is also its standard deviation.
    const float own_share = share - 1.0F / sequence_length;
    const float tone = scalloping * float(antennas * sequence_length) * own_share * own_share;
    const float lags = std::ceil(std::norm(wanted_deviations / tone));
    return lags <= most_lags ? int(lags) : 0;
}

std::vector<int> root_screen::likeliest(std::span<const sample> window, int lags)
{
    d_conjugate.resize(window.size());
    std::ranges::transform(window, d_conjugate.begin(),
                           [](sample each) { return std::conj(each); });
    std::ranges::fill(d_scores, 0);
    const auto input = d_transform.input();
    for (int lag = 1; lag <= lags; lag++) {
        // The channel's phase cancels in a product, so the antennas add coherently.
        const size_t count = sequence_length - lag;
        for (size_t first = max_carrier_offset; first < window.size();
             first += correlator::wide_length) {
            const bool is_first = first == max_carrier_offset;
            simd::multiply(window.subspan(first + lag, count), &d_conjugate[first],
                           is_first ? input.data() : d_product.data());
            if (!is_first) {
                std::transform(input.begin(), input.begin() + long(count), d_product.begin(),
                               input.begin(), std::plus());
            }
        }
        input[count] = 0;
        const auto spectrum = d_transform.run();
        const uint16_t* bins = &d_bins[d_logarithms[lag]];
        for (int exponent = 0; exponent < root_count; exponent++) {
            d_scores[exponent] += std::norm(spectrum[bins[exponent]]);
        }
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
