// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/distortion_test.h>

#include <algorithm>
#include <array>

namespace gr::ura {

namespace {

// Of the power that phase noise leaks, 86% goes into the nearest four subcarriers on either side.
constexpr std::array<int, 8> leaks{ 1, -1, 2, -2, 3, -3, 4, -4 };
// Terms of a channel's polynomial after its constant: enough for paths within two samples.
constexpr int ripple_terms = 8;
// A shape is kept if it explains this many times what it would of noise. One in 150 does by chance,
// so a user's word keeps most of its energy even after a hundred shapes have been tried.
constexpr float shape_price = 5;
// A word that keeps less than this share of its energy is distortion. A user loses only the few
// dimensions that were fitted. At 0.75, 55 more of 360 users were missed.
constexpr float kept_share = 0.5F;
constexpr size_t most_shapes = 64;

} // namespace

distortion_test::distortion_test(size_t length, size_t antennas)
    : d_length(length),
      d_antennas(antennas),
      d_capacity(std::min(most_shapes, length / 3)),
      d_fit(length, d_capacity + 1, antennas),
      d_ripples(length),
      d_shape(2 * length)
{
    d_ripples.add_polynomials(0, 1 + std::min(ripple_terms, int(length) / 4));
}

void distortion_test::shape(const float* word, size_t which)
{
    const auto n = long(d_length);
    const bool is_image = which == 0;
    const bool is_ripple = which > leaks.size();
    const long leak = is_image || is_ripple ? 0 : leaks.at(which - 1);
    for (long k = 0; k < n; k++) {
        // The image mirrors the subcarriers about the carrier, which is entry n / 2.
        const long from = is_image ? n / 2 * 2 - k : k - leak;
        const float factor = is_ripple ? d_ripples[which - leaks.size()][k] : 1;
        const bool inside = from >= 0 && from < n;
        d_shape[k] = inside ? factor * word[from] : 0;
        d_shape[n + k] = inside ? (is_image ? -factor : factor) * word[n + from] : 0;
    }
}

float distortion_test::gain_of(const float* word)
{
    const float before = left();
    if (!d_fit.add(word)) {
        return 0;
    }
    const float gain = before - left();
    d_fit.drop_last();
    return gain;
}

bool distortion_test::explains(const float* word,
                               const float* z,
                               std::span<const float* const> stronger)
{
    d_fit.reset(z);
    for (const float* each : stronger.first(std::min(stronger.size(), d_capacity))) {
        d_fit.add(each);
    }
    const float own = gain_of(word);
    const float price = (shape_price + float(d_antennas - 1)) / float(d_length * d_antennas);
    for (size_t which = 0; which < leaks.size() + d_ripples.size(); which++) {
        for (size_t i = 0; i < stronger.size() && d_fit.size() < d_capacity; i++) {
            shape(stronger[i], which);
            const float before = left();
            if (d_fit.add(d_shape.data()) && before - left() < price * before) {
                d_fit.drop_last();
            }
        }
    }
    return gain_of(word) < kept_share * own;
}

} // namespace gr::ura
