// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_format.h>
#include <gnuradio/ura/numerics/fourier.h>

namespace gr::ura {

//! Received samples, with what is to be taken off them.
struct received_view {
    std::span<const sample> samples;
    //! In cycles a sample.
    double carrier_offset;
    //! A factor for each subcarrier, if any.
    std::span<const sample> weights{};
};

/*!
 * \brief OFDM symbols at fractional positions. Entry n lies n - subcarriers / 2 bins from the
 * carrier, and unit power on the subcarriers is unit power in time.
 */
class ofdm
{
public:
    //! \param spread the entries are samples in time, which a DFT spreads over the subcarriers.
    explicit ofdm(symbol_shape shape, bool spread = false);

    //! Adds a symbol, whose prefix begins at `start`, to `out`. What falls outside is left out.
    void modulate(std::span<const sample> entries, double start, std::span<sample> out);

    /*!
     * \brief The entries of the symbol whose prefix begins at `start`; valid until the next call.
     *
     * The window opens `advance` samples before the body, which lets paths be that early. It must
     * lie within the samples.
     */
    std::span<sample> demodulate(const received_view& from, double start, int advance);

    //! The mean power of the last symbol's unused subcarriers, on the scale of its entries. If
    //! a neighbour sends on one side of the band, it is that of the other side.
    float guard_power() const { return d_guard_power; }
    //! How many subcarriers that is the mean of.
    int guard_bins() const;

private:
    symbol_shape d_shape;
    simd::fourier d_to_time;
    simd::fourier d_to_frequency;
    std::optional<simd::fourier> d_spread;
    std::optional<simd::fourier> d_despread;
    std::vector<sample> d_entries;
    float d_guard_power = 0;
};

} // namespace gr::ura
