// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>

namespace gr::ura {

//! Undoes the multipath that a beacon shows, which is every user's where one radio sends them all.
class equaliser
{
public:
    explicit equaliser(symbol_shape slot);

    /*!
     * \brief A weight for each subcarrier of a slot, of unit mean power; valid until the next call.
     *
     * \param excised the beacon's subcarriers that were cut out with a neighbour, and so do not
     * show the channel.
     */
    std::span<const sample>
    weights(const received_view& from, const air_timing& timing, std::span<const int> excised = {});

private:
    ofdm d_sync_symbols;
    simd::fourier d_to_taps;
    //! [subcarrier][tap]: each tap's response at the slot's subcarriers.
    std::vector<sample> d_responses;
    std::vector<sample> d_weights;
};

} // namespace gr::ura
