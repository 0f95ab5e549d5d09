// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>

namespace gr::ura {

//! The sizes of an OFDM symbol.
struct symbol_shape {
    int subcarriers;
    int body;
    int prefix;

    constexpr int length() const { return prefix + body; }
};

/*!
 * \brief Where everything lies in one period on the air, in samples. docs/air-interface.md is the
 * specification.
 *
 * gap | beacon: up, down | gap | one symbol a slot | gap | trailer | gap
 */
struct air_format {
    //! Recordings carry this number. Any change to the samples needs a new one.
    static constexpr int version = 1;
    static constexpr int gap = 64;
    //! Each of the beacon's two symbols, and the trailer.
    static constexpr symbol_shape sync_shape{ 409, 512, 64 };
    static constexpr symbol_shape marker = sync_shape; //!< Its name in gr-ura 0.2.
    static constexpr int up_start = gap;
    static constexpr int down_start = up_start + sync_shape.length();
    static constexpr int slots_start = down_start + sync_shape.length() + gap;

    //! A fifth of the band is guard, and an eighth of the body is prefix. The last gap grows with
    //! the frame, so that the search for a drifted trailer ends within the period.
    explicit air_format(const code& code)
        : slot{ code.slot_length(), (5 * code.slot_length() + 63) / 64 * 16,
                (5 * code.slot_length() + 63) / 64 * 2 },
          trailer_start(slots_start + code.slot_count() * slot.length() + gap),
          period(trailer_start + sync_shape.length() + gap + trailer_start / 2500)
    {
    }

    symbol_shape slot;
    int trailer_start;
    int period;
};

//! How one radio sees another's period, or must send its own.
struct air_timing {
    //! Of the period's first sample.
    double start = 0;
    //! In cycles a sample.
    double carrier_offset = 0;
    //! A period lasts (1 + clock_offset) times its nominal samples.
    double clock_offset = 0;

    double position(int nominal) const { return start + nominal * (1 + clock_offset); }
};

//! The offsets that a receiver follows, either way. The first is all that the guard bands allow.
inline constexpr double max_carrier_offset = 0.1;
inline constexpr double max_clock_offset = 200e-6;

} // namespace gr::ura
