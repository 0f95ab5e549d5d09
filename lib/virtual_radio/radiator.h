// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"
#include "radio_state.h"

#include <memory>

namespace gr::ura::virtual_radio {

//! A radio's transmit side, from its converter to the medium.
class radiator
{
public:
    radiator(const radio_arguments& arguments, const side_levels& levels);

    //! Joins the medium at this tuning, unless it has done so already.
    void tune(const radio_state& state);

    //! Sends the radio's samples from number `first` on, and spoils them as it does so.
    void radiate(const radio_state& state, int64_t first, std::span<sample> packet);

private:
    void add_leak(const radio_state& state, int64_t first, std::span<sample> packet);

    radio_arguments d_arguments;
    side_levels d_levels;
    medium d_medium;
    band d_band{};
    std::unique_ptr<band_signal> d_signal;
    //! The mixer's faults and the multipath.
    std::unique_ptr<terminal_path> d_path;
    std::vector<sample> d_leak;
    std::vector<sample> d_padded;
    std::vector<sample> d_air;
};

} // namespace gr::ura::virtual_radio
