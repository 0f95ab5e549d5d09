// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/path_filter.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

namespace {

//! Near each end a raised cosine takes part of each value from one period further, where the phase
//! ramp has moved on by `cycles`.
void fold_edges(std::span<sample> values,
                const std::array<std::vector<float>, 2>& shares,
                double cycles)
{
    const sample later = phasor(cycles) - 1.0F;
    for (size_t n = 0; n < shares[0].size(); n++) {
        values[n] *= 1.0F + shares[0][n] * later;
        values[values.size() - 1 - n] *= 1.0F + shares[1][n] * std::conj(later);
    }
}

//! Those parts, from each end inwards. The ends lie `inset` before the first value and a period
//! later.
std::array<std::vector<float>, 2> edge_shares(size_t length, double rolloff, double inset)
{
    const double half_width = rolloff * double(length) / 2;
    std::array<std::vector<float>, 2> shares;
    for (size_t n = 0; double(n) < half_width; n++) {
        for (size_t end = 0; end < 2; end++) {
            const double distance = double(n) + (end == 0 ? inset : 1 - inset);
            shares.at(end).push_back(
                float(1 - std::sin(two_pi / 4 * std::min(distance / half_width, 1.0))) / 2);
        }
    }
    return shares;
}

} // namespace

path_filter::path_filter(size_t length, bool time_domain, rolloffs shaping)
    : d_time_domain(time_domain),

      d_to_time(length, simd::fourier::inverse),
      d_to_frequency(length, simd::fourier::forward),
      d_spectrum(length),
      d_echo(length)
{
    const int most = time_domain ? 1 : 0;
    const char* scope = time_domain ? "" : " of a code whose slots are OFDM symbols";
    require_range(std::string("delay_rolloff") + scope, shaping.delay, 0, most);
    require_range(std::string("doppler_rolloff") + scope, shaping.doppler, 0, most);
    d_band_edges = edge_shares(length, shaping.delay, length % 2 == 0 ? 0 : 0.5);
    d_period_edges = edge_shares(length, shaping.doppler, 0);
}

void path_filter::load(std::span<const sample> signal)
{
    if (d_time_domain) {
        const auto spectrum = d_to_frequency.run(signal);
        std::ranges::rotate_copy(spectrum, spectrum.end() - std::ssize(spectrum) / 2,
                                 d_spectrum.begin());
    } else {
        std::ranges::copy(signal, d_spectrum.begin());
    }
}

void path_filter::add_path(sample gain, double delay, double doppler, std::span<sample> out)
{
    const auto n = double(d_echo.size());
    const long below = d_time_domain ? std::ssize(d_echo) / 2 : 0;
    simd::rotate(d_spectrum, gain * phasor(delay * (double(below) - doppler) / n), -delay / n,
                 d_echo.data());
    std::span<sample> echo = d_echo;
    if (d_time_domain || doppler != 0) {
        fold_edges(d_echo, d_band_edges, -delay);
        std::ranges::rotate_copy(d_echo, d_echo.begin() + below, d_to_time.input().begin());
        simd::rotate(d_to_time.run(), float(1 / n), doppler / n, d_echo.data());
        fold_edges(d_echo, d_period_edges, doppler);
        if (!d_time_domain) {
            echo = d_to_frequency.run(d_echo);
        }
    }
    std::ranges::transform(out, echo, out.begin(), std::plus());
}

} // namespace gr::ura
