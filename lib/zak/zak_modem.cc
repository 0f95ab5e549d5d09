// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/zak/zak_modem.h>

#include <algorithm>

namespace gr::ura {

namespace {

// Silent symbols at each end, for the filter's tails and the channel's delays.
constexpr size_t guard = 32;

//! The spectrum of a root raised cosine, whose band ends at x = 1/2.
float root_raised_cosine(double x, double rolloff)
{
    const double beyond = std::abs(x) - 0.5;
    if (rolloff == 0) {
        return x >= -0.5 && x < 0.5 ? 1 : 0;
    }
    return float(std::cos(two_pi / 4 * std::clamp(0.5 + beyond / rolloff, 0.0, 1.0)));
}

const zak_modem_options& checked(const zak_modem_options& options)
{
    options.grid.validate();
    require_range("delay_rolloff", options.delay_rolloff, 0, 1);
    require_range("doppler_rolloff", options.doppler_rolloff, 0, 1);
    require_range("oversampling", options.oversampling, 1, 16);
    require(options.oversampling > 1 || options.delay_rolloff == 0,
            "a delay_rolloff widens the band, so it needs an oversampling of 2 or more");
    return options;
}

size_t lead_of(const zak_modem_options& options)
{
    const size_t skirt = size_t(std::ceil(options.doppler_rolloff * options.grid.size() / 2));
    return skirt + (options.oversampling > 1 ? guard : 0);
}

} // namespace

void zak_grid::validate() const
{
    require_range("delay_bins", delay_bins, 1, max_size);
    require_range("doppler_bins", doppler_bins, 1, max_size);
    require_range("delay_bins x doppler_bins", int64_t(delay_bins) * doppler_bins, 1, max_size);
}

zak_transform::zak_transform(zak_grid grid)
    : d_grid((grid.validate(), grid)),
      d_forward(grid.doppler_bins, simd::fourier::forward),
      d_inverse(grid.doppler_bins, simd::fourier::inverse)
{
}

void zak_transform::to_grid(std::span<const sample> time, std::span<sample> grid)
{
    const size_t rows = d_grid.delay_bins;
    const size_t columns = d_grid.doppler_bins;
    const float scale = 1 / std::sqrt(float(columns));
    for (size_t k = 0; k < rows; k++) {
        for (size_t n = 0; n < columns; n++) {
            d_forward.input()[n] = time[k + n * rows] * scale;
        }
        std::ranges::copy(d_forward.run(), &grid[k * columns]);
    }
}

void zak_transform::to_time(std::span<const sample> grid, std::span<sample> time)
{
    const size_t rows = d_grid.delay_bins;
    const size_t columns = d_grid.doppler_bins;
    const float scale = 1 / std::sqrt(float(columns));
    for (size_t k = 0; k < rows; k++) {
        const auto row = d_inverse.run(grid.subspan(k * columns, columns));
        for (size_t n = 0; n < columns; n++) {
            time[k + n * rows] = row[n] * scale;
        }
    }
}

zak_modem::zak_modem(const zak_modem_options& options)
    : d_options(checked(options)),
      d_transform(options.grid),
      d_lead(lead_of(options)),
      d_window(options.grid.size() + 2 * d_lead),
      d_filter(burst_length()),
      d_period(options.grid.size()),
      d_symbols_forward(d_window.size(), simd::fourier::forward),
      d_symbols_inverse(d_window.size(), simd::fourier::inverse),
      d_burst_forward(burst_length(), simd::fourier::forward),
      d_burst_inverse(burst_length(), simd::fourier::inverse)
{
    const auto symbols = double(d_window.size());
    for (size_t n = 0; n < d_window.size(); n++) {
        d_window[n] = root_raised_cosine(
            (double(n) - double(d_lead)) / double(d_period.size()) - 0.5, options.doppler_rolloff);
    }
    for (size_t bin = 0; bin < d_filter.size(); bin++) {
        const double cycles =
            double(bin) - (2 * bin < d_filter.size() ? 0 : double(d_filter.size()));
        d_filter[bin] =
            root_raised_cosine(cycles / symbols, options.delay_rolloff) / float(symbols);
    }
}

size_t zak_modem::period_index(size_t symbol) const
{
    return (symbol + d_lead * (d_period.size() - 1)) % d_period.size();
}

void zak_modem::modulate(std::span<const sample> grid, std::span<sample> burst)
{
    d_transform.to_time(grid, d_period);
    for (size_t n = 0; n < d_window.size(); n++) {
        d_symbols_forward.input()[n] = d_window[n] * d_period[period_index(n)];
    }
    const auto spectrum = d_symbols_forward.run();
    for (size_t bin = 0; bin < d_filter.size(); bin++) {
        d_burst_inverse.input()[bin] = d_filter[bin] * spectrum[alias_of(bin)];
    }
    std::ranges::copy(d_burst_inverse.run(), burst.begin());
}

void zak_modem::demodulate(std::span<const sample> burst, std::span<sample> grid)
{
    const auto spectrum = d_burst_forward.run(burst);
    std::ranges::fill(d_symbols_inverse.input(), 0);
    for (size_t bin = 0; bin < d_filter.size(); bin++) {
        d_symbols_inverse.input()[alias_of(bin)] +=
            d_filter[bin] / float(d_options.oversampling) * spectrum[bin];
    }
    const auto symbols = d_symbols_inverse.run();
    std::ranges::fill(d_period, 0);
    for (size_t n = 0; n < d_window.size(); n++) {
        d_period[period_index(n)] += d_window[n] * symbols[n];
    }
    d_transform.to_grid(d_period, grid);
}

} // namespace gr::ura
