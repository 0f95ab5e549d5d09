// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>

namespace gr::ura {

//! Undoes the multipath that a beacon shows, which is every user's where one radio sends them all.
class equaliser
{
public:
    explicit equaliser(symbol_shape slot);

    //! A weight for each subcarrier of a slot, of unit mean power; valid until the next call.
    std::span<const sample> weights(const received_view& from, const air_timing& timing);

private:
    ofdm d_markers;
    //! [subcarrier][tap]: each tap's response at the slot's subcarriers.
    std::vector<sample> d_responses;
    std::vector<sample> d_weights;
};

} // namespace gr::ura
