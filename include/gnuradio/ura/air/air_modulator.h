// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>

namespace gr::ura {

//! What a radio sends of a period: all of it, an access point's part, or a terminal's.
enum class air_parts : uint8_t { all, beacon, slots };

air_parts parse_air_parts(std::string_view name);

//! Turns frames into periods of samples for a DAC.
class air_modulator
{
public:
    //! The root mean square of the beacon, and of a lone user unless the frame has to be scaled
    //! down.
    static constexpr float level = 0.25F;
    //! No sample's modulus exceeds this, which leaves room for the radio's interpolation.
    static constexpr float peak = 0.8F;

    air_modulator(const code& code, air_parts parts);

    const air_format& format() const { return d_format; }

    //! Writes one period over `out`. Samples of `frame` that are not finite count as 0.
    void modulate(std::span<const sample> frame, const air_timing& timing, std::span<sample> out);

private:
    air_format d_format;
    air_parts d_parts;
    ofdm d_slots;
    ofdm d_sync_symbols;
    std::vector<sample> d_frame;
};

} // namespace gr::ura
