// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>

namespace gr::ura {

//! A delay-Doppler grid: the paper's M by N. Its arrays are [delay][Doppler].
struct zak_grid {
    static constexpr int max_size = 65535;

    int delay_bins = 31;
    int doppler_bins = 37;

    int size() const { return delay_bins * doppler_bins; }
    void validate() const;
};

//! The unitary discrete Zak transform: Z[k][l] = sum x[k + n M] exp(-2 pi i l n / N) / sqrt(N).
class zak_transform
{
public:
    explicit zak_transform(zak_grid grid);

    void to_grid(std::span<const sample> time, std::span<sample> grid);
    void to_time(std::span<const sample> grid, std::span<sample> time);

private:
    zak_grid d_grid;
    simd::fourier d_forward;
    simd::fourier d_inverse;
};

struct zak_modem_options {
    zak_grid grid{};
    double delay_rolloff = 0.6;
    double doppler_rolloff = 0.6;
    int oversampling = 2;
};

/*!
 * \brief Zak-OTFS with root-raised-cosine shaping.
 *
 * Shaping in Doppler is a window over the repeated sequence, and shaping in delay is a filter. The
 * demodulator matches both, and folds the window's skirts back into one period.
 */
class zak_modem
{
public:
    explicit zak_modem(const zak_modem_options& options);

    const zak_modem_options& options() const { return d_options; }
    //! The samples of one burst, with the window's skirts and the filter's tails.
    size_t burst_length() const { return d_window.size() * d_options.oversampling; }

    //! Unit power on the grid gives unit power in the middle of the burst.
    void modulate(std::span<const sample> grid, std::span<sample> burst);
    void demodulate(std::span<const sample> burst, std::span<sample> grid);

private:
    //! The index into the period of a symbol of the burst.
    size_t period_index(size_t symbol) const;
    //! The bin of the symbols' spectrum that a bin of the burst's repeats.
    size_t alias_of(size_t bin) const { return bin % d_window.size(); }

    zak_modem_options d_options;
    zak_transform d_transform;
    //! Symbols before the period's first.
    size_t d_lead;
    std::vector<float> d_window;
    std::vector<float> d_filter;
    std::vector<sample> d_period;
    simd::fourier d_symbols_forward;
    simd::fourier d_symbols_inverse;
    simd::fourier d_burst_forward;
    simd::fourier d_burst_inverse;
};

//! What a modem or a transform can do. Grids are [delay][Doppler].
enum class zak_step : uint8_t { modulate, demodulate, to_grid, to_time };

} // namespace gr::ura
