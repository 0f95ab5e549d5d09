// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/synchroniser.h>

namespace gr::ura {

//! What a receiver has learnt about its input.
struct signal_report : synchroniser::counters {
    //! Jumps in `rx_time`: the radio overflowed.
    uint64_t gaps = 0;
    //! The preset that the signal was sent with, if that is known and not the receiver's.
    std::string other_preset;
    //! Enough samples have passed, or the stream has ended, for a lack of beacons to be a fault.
    bool beacon_is_due = false;
    //! No more samples will come, so one bad period is all the evidence there is.
    bool ended = false;

    //! Breaks in timing are lost samples only if some period had this code's length.
    uint64_t slips() const { return trailers > 0 && other_preset.empty() ? breaks : 0; }
};

//! A sentence for each thing that is wrong. They hold no counts, so that each stays the same.
std::vector<std::string> diagnose(const signal_report& report);

} // namespace gr::ura
