// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/simd/fourier.h>

namespace gr::ura {

struct channel_options {
    //! "awgn": gain 1. "rayleigh": one complex gain a frame. "rayleigh_per_slot": one a slot.
    std::string fading = "awgn";
    //! Each slot of each user gains a uniform phase.
    bool random_phase = false;
    //! Users' delays are uniform from 0 to this, in samples of a slot.
    double max_delay = 0;
    //! Users' carrier offsets are uniform within this, in Hz, either way.
    double max_carrier_offset = 0;
    //! Users' powers are uniform in dB over this range, with a mean of 1.
    double power_spread_db = 0;
    //! "flat", "epa" or "veh-a". The paths of the last two always fade.
    std::string profile = "flat";
    //! Of a slot's samples, in Hz.
    double sample_rate = 1e6;
    int antennas = 1;
    uint64_t seed = 0;
};

/*!
 * \brief Many users, each through a channel of its own, and noise.
 *
 * A slot is taken as the subcarriers of one OFDM symbol whose prefix covers every delay. A frame's
 * draws depend on the seed and its number alone.
 */
class channel
{
public:
    channel(code::sptr code, const channel_options& options);

    const code::sptr& waveform() const { return d_code; }
    const channel_options& options() const { return d_options; }

    void begin_frame(uint64_t number);
    void add_user(const slot_words& words);

    //! Adds noise of this power per sample. The frame is [antenna][frame_length].
    std::span<const sample> end_frame(double noise_power);

private:
    enum class fading : uint8_t { none, per_frame, per_slot };
    struct path {
        //! In samples.
        double delay;
        double amplitude;
        std::array<sample, max_antennas> gains{};
    };

    double draw_amplitude();
    void draw_gains();
    //! Leaks between subcarriers as an offset of this many cycles a slot does.
    void shift_carrier(std::span<sample> slot, double offset);

    code::sptr d_code;
    channel_options d_options;
    fading d_fading;
    std::vector<path> d_paths;
    random_source d_random{ 0 };
    std::vector<sample> d_frame;
    std::vector<sample> d_slot;
    std::vector<sample> d_echo;
    simd::fourier d_to_time;
    simd::fourier d_to_frequency;
};

} // namespace gr::ura
