// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium.h"
#include "radio.h"

#include <algorithm>
#include <memory>

namespace gr::ura::virtual_usrp {

inline constexpr size_t packet_length = 4096;
// In seconds. Senders must be this far ahead of the clock, and listeners stay this far behind it.
inline constexpr long double latency = 0.002L;

inline float amplitude_of(double gain_db) { return float(std::sqrt(from_db(gain_db))); }

//! Each further channel's antenna is at another phase.
inline sample turn_of(size_t channel) { return phasor(0.3 * double(channel)); }

//! A converter's range. What is not a number becomes 0.
inline sample clipped(sample value)
{
    const auto clip = [](float part) {
        return std::isnan(part) ? 0 : std::clamp(part, -1.0F, 1.0F);
    };
    return { clip(value.real()), clip(value.imag()) };
}

//! A stream's hold on its radio's channels, and on the medium, which follows the tuning.
class antenna
{
public:
    antenna(std::shared_ptr<radio> radio, side which, size_t channels)
        : d_radio(std::move(radio)),
          d_side(which),
          d_channels(channels)
    {
        d_radio->set_channels(d_side, channels);
    }
    ~antenna() { d_radio->set_channels(d_side, 0); }
    antenna(const antenna&) = delete;
    antenna& operator=(const antenna&) = delete;

    size_t channels() const { return d_channels; }
    const radio_arguments& arguments() const { return d_radio->arguments; }
    const side_limits& limits() const { return arguments().model.sides.at(d_side); }
    radio_state state() { return d_radio->state(d_side); }

    medium& air()
    {
        if (const std::string name = d_radio->medium_name(d_side); name != d_name) {
            d_medium = std::make_unique<medium>(name);
            d_name = name;
        }
        return *d_medium;
    }

private:
    std::shared_ptr<radio> d_radio;
    side d_side;
    size_t d_channels;
    std::string d_name;
    std::unique_ptr<medium> d_medium;
};

} // namespace gr::ura::virtual_usrp
