// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/ofdm.h>

#include <algorithm>

namespace gr::ura {

ofdm::ofdm(symbol_shape shape, bool spread)
    : d_shape(shape),
      d_to_time(shape.body, simd::fourier::inverse),
      d_to_frequency(shape.body, simd::fourier::forward),
      d_entries(shape.subcarriers)
{
    if (spread) {
        d_spread.emplace(shape.subcarriers, simd::fourier::forward);
        d_despread.emplace(shape.subcarriers, simd::fourier::inverse);
    }
}

void ofdm::modulate(std::span<const sample> entries, double start, std::span<sample> out)
{
    const auto [count, body, prefix] = d_shape;
    const int below = count / 2;
    double scale = 1 / std::sqrt(count);
    if (d_spread) {
        const auto spectrum = d_spread->run(entries);
        std::ranges::rotate_copy(spectrum, spectrum.end() - below, d_entries.begin());
        entries = d_entries;
        scale *= scale;
    }
    const long first = std::lround(start);
    const double slope = (double(first) - start) / body;
    simd::rotate(entries, float(scale) * phasor(-slope * below), slope, d_entries.data());
    std::copy_n(d_entries.begin(), below, d_to_time.input().end() - below);
    std::copy(d_entries.begin() + below, d_entries.end(), d_to_time.input().begin());

    const auto symbol = d_to_time.run();
    for (long n = std::max(0L, -first); n < std::min<long>(prefix + body, std::ssize(out) - first);
         n++) {
        out[first + n] += symbol[n < prefix ? n + body - prefix : n - prefix];
    }
}

int ofdm::guard_bins() const
{
    // The eighth on either side is left out, as the signal leaks into it.
    const int unused = d_shape.body - d_shape.subcarriers;
    return unused - unused / 8 * 2;
}

std::span<sample> ofdm::demodulate(const received_view& from, double start, int advance)
{
    const auto [count, body, prefix] = d_shape;
    const int below = count / 2;
    const long first = std::lround(start) + prefix - advance;
    simd::rotate(from.samples.subspan(first, body), phasor(-from.carrier_offset * double(first)),
                 -from.carrier_offset, d_to_frequency.input().data());

    const auto spectrum = d_to_frequency.run();
    simd::copy(spectrum.first(count - below), simd::copy(spectrum.last(below), d_entries.data()));
    const auto guard =
        spectrum.subspan(count - below + (body - count - guard_bins()) / 2, guard_bins());
    // Noise alone makes the two sides of a slot of 256 differ so much once in 500.
    constexpr double uneven_sides = 2.5;
    const double above = simd::totals_of(guard.first(guard.size() / 2)).energy;
    const double beneath = simd::totals_of(guard.subspan(guard.size() / 2)).energy;
    const double quieter = std::min(above, beneath);
    const double energy =
        std::max(above, beneath) > uneven_sides * quieter ? 2 * quieter : above + beneath;
    d_guard_power = float(energy) * float(count) / float(body) / float(body) / float(guard.size());
    const double slope = (start + prefix - double(first)) / body;
    const double scale = (d_despread ? 1 : std::sqrt(count)) / body;
    simd::rotate(d_entries, float(scale) * phasor(-slope * below), slope, d_entries.data());
    simd::multiply(from.weights, d_entries.data(), d_entries.data());
    if (!d_despread) {
        return d_entries;
    }
    std::ranges::rotate_copy(d_entries, d_entries.begin() + below, d_despread->input().begin());
    return d_despread->run();
}

} // namespace gr::ura
