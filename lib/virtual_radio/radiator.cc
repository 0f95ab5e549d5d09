// SPDX-License-Identifier: GPL-3.0-or-later
#include "radiator.h"
#include <gnuradio/ura/numerics/interpolator.h>
#include <gnuradio/ura/simd/interleaved.h>

#include <algorithm>

namespace gr::ura::virtual_radio {

radiator::radiator(const radio_arguments& arguments, const side_levels& levels)
    : d_arguments(arguments),
      d_levels(levels),
      d_medium(arguments.medium)
{
}

void radiator::tune(const radio_state& state)
{
    if (state.tuned_band() == d_band) {
        return;
    }
    d_signal = std::make_unique<band_signal>(d_arguments.medium, state.tuned_band());
    terminal_faults faults = d_arguments.transmit_faults;
    faults.linewidth = std::min(faults.linewidth, state.rate / 100);
    random_source random(d_arguments.seed(), transmit);
    d_path = std::make_unique<terminal_path>(faults, state.rate, 1, random);
    d_band = state.tuned_band();
}

void radiator::add_leak(const radio_state& state, int64_t first, std::span<sample> packet)
{
    if (d_levels.leak_db && state.passes_leak()) {
        const double turns = -state.shift / state.rate;
        d_leak.assign(packet.size(), amplitude_of(*d_levels.leak_db));
        simd::rotate(d_leak, phase_after(static_cast<long double>(first) * turns), turns,
                     d_leak.data());
        std::ranges::transform(packet, d_leak, packet.begin(), std::plus());
    }
}

void radiator::radiate(const radio_state& state, int64_t first, std::span<sample> packet)
{
    tune(state);
    add_leak(state, first, packet);
    // Each packet is filtered alone between zeros, and the medium adds up the overlapping tails.
    constexpr int padding = 2 * simd::interpolator_reach + 4;
    const int64_t begin = d_path->first_arrival(first);
    const auto length = size_t(d_path->last_arrival(first + std::ssize(packet)) - begin);
    d_padded.assign(length + size_t(2) * padding, 0);
    d_path->add(first, packet, { d_padded, begin - padding });

    const long double position = state.medium_position(begin) + d_arguments.delay;
    const int64_t first_on_air = int64_t(position) - simd::interpolator_reach;
    d_air.resize(length + size_t(2) * simd::interpolator_reach + 2);
    simd::interpolate(d_padded, padding + double((first_on_air - position) * state.speed),
                      double(state.speed), d_air);
    const double gain_db = d_arguments.gain_db + state.gain_db - d_levels.unity_gain_db;
    simd::rotate(d_air, phase_after(state.carrier_error() * first_on_air) * amplitude_of(gain_db),
                 double(state.carrier_error()), d_air.data());
    d_signal->add(first_on_air, d_air);
    d_medium.announce(d_band, double(first_on_air + std::ssize(d_air)) / state.rate);
}

} // namespace gr::ura::virtual_radio
