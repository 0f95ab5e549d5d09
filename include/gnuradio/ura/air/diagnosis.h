// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/synchroniser.h>

namespace gr::ura {

//! What became of the frames in the decoder.
struct decoding_report {
    uint64_t frames = 0;
    uint64_t messages = 0;
    //! Frames that held more users than the decoder can separate.
    uint64_t overloaded = 0;
    //! Frames in which signal was left over, though nothing shows that its users were too many.
    uint64_t unresolved = 0;
    uint64_t capped = 0;
    //! Frames decoded at a lower effort, and frames not decoded, to keep up with a live source.
    uint64_t hurried = 0;
    uint64_t dropped = 0;
    //! Frames on which the decoder threw an exception. Nothing left for them.
    uint64_t failed = 0;

    named_counts named() const;
};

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
    //! Of the decoder behind it, if the receiver knows that.
    decoding_report decoding;
    //! An access point's own beacons that left late, or were skipped because they would have.
    uint64_t late_beacons = 0;

    //! Shifts of the beacons' grid are lost samples only if some period had this code's length.
    uint64_t slips() const { return trailers > 0 && other_preset.empty() ? shifts : 0; }

    //! Whether the stream ended within a period whose beacon was heard.
    bool is_unfinished() const { return ended && beacons > frames + cut; }

    //! The counts that users see, without those of `decoding`.
    named_counts named() const;
};

//! A sentence for each thing that is wrong. They hold no counts, so that each stays the same.
std::vector<std::string> diagnose(const signal_report& report);

} // namespace gr::ura
