// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_state.h"

#include <SoapySDR/Types.hpp>

#include <array>

namespace gr::ura::virtual_radio {

//! The drivers of both models move samples in buffers of this many, and queue this many buffers.
inline constexpr int64_t buffer_length = 131072;
inline constexpr int64_t default_buffer_count = 15;

//! The limits of one kind of radio, as its SoapySDR driver states them.
struct soapy_model {
    std::string name;
    bool transmits;
    std::string antenna;
    SoapySDR::Range frequencies;
    SoapySDR::RangeList rates;
    SoapySDR::RangeList bandwidths;
    //! Of each side, in dB; the lowest is 0.
    std::array<double, 2> highest_gains;
    //! The driver counts its samples, lost ones too, and gives the count as a time.
    bool counts_time;
    //! An overflow empties the whole queue. Otherwise only the oldest buffers are lost.
    bool overflow_empties_queue;
    //! A byte b from 0 to 255 stands for (b - zero_level) / full_scale.
    float zero_level;
    float full_scale;

    side_levels levels(side which) const;
};

//! "rtlsdr" or "hackrf".
soapy_model soapy_model_named(const std::string& name);

} // namespace gr::ura::virtual_radio
