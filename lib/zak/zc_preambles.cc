// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/zc_detector.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/zadoff_chu.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

std::shared_ptr<zc_preambles> zc_preambles::make(zak_grid grid)
{
    return std::shared_ptr<zc_preambles>(new zc_preambles(grid));
}

zc_preambles::zc_preambles(zak_grid grid) : d_grid(grid)
{
    constexpr int shortest = 15;
    grid.validate();
    require(grid.size() % 2 == 1 && grid.size() >= shortest,
            "these preambles are periodic only at an odd length, and need ", shortest,
            " samples or more, not delay_bins x doppler_bins = ", grid.delay_bins, " x ",
            grid.doppler_bins, " = ", grid.size());
    for (int root = 1; root < grid.size(); root++) {
        if (std::gcd(root, grid.size()) == 1) {
            d_roots.push_back(root);
        }
    }
}

bit_vector zc_preambles::message_of(int64_t root) const
{
    require_range("root", root, 1, slot_length() - 1);
    const int64_t factor = std::gcd(root, slot_length());
    require(factor == 1, "root ", root, " shares the factor ", factor, " with the length ",
            slot_length(), "; it must be coprime");
    bit_vector bits;
    append_number(bits, root, message_bits());
    return bits;
}

void zc_preambles::require_message(std::span<const uint8_t> bits) const
{
    code::require_message(bits);
    message_of(int64_t(to_number(bits)));
}

bit_vector zc_preambles::random_message(random_source& random) const
{
    return message_of(d_roots[random.below(d_roots.size())]);
}

slot_words zc_preambles::do_encode(std::span<const uint8_t> bits) const
{
    return { { 0 }, zadoff_chu(int(to_number(bits)), slot_length()) };
}

std::unique_ptr<decoder> zc_preambles::do_make_decoder(const decoder_options& options) const
{
    return std::make_unique<zc_detector>(
        std::static_pointer_cast<const zc_preambles>(shared_from_this()), options);
}

root_correlator::root_correlator(int length)
    : d_shifted(length),
      d_transform(length, simd::fourier::inverse)
{
    for (int n = 0; n < length; n++) {
        d_bins.push_back(triangular(n, length));
    }
}

std::span<const sample> root_correlator::run(std::span<const sample> y, int delay, int doppler)
{
    const long length = std::ssize(y);
    std::ranges::rotate_copy(y, y.begin() + (delay % length + length) % length, d_shifted.begin());
    if (doppler != 0) {
        std::vector<sample>& tone = d_tones[doppler];
        if (tone.empty()) {
            tone.assign(length, 1);
            simd::rotate(tone, 1, -(doppler / double(length)), tone.data());
        }
        simd::multiply(d_shifted, tone.data(), d_shifted.data());
    }
    const auto bins = d_transform.input();
    std::ranges::fill(bins, 0);
    for (long n = 0; n < length; n++) {
        bins[d_bins[n]] += d_shifted[n];
    }
    return d_transform.run();
}

} // namespace gr::ura
