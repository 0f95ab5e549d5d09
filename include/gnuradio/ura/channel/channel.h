// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/channel/path_filter.h>
#include <gnuradio/ura/channel/profiles.h>
#include <gnuradio/ura/core/code.h>

namespace gr::ura {

struct channel_options {
    //! "awgn": gain 1. "rayleigh": one complex gain a frame. "rayleigh_per_slot": one a slot.
    //! "normalised": as "rayleigh", but each user's paths are scaled to a total power of 1.
    std::string fading = "awgn";
    //! Each slot of each user gains a uniform phase.
    bool random_phase = false;
    //! Users' delays are uniform from 0 to this, in samples of a slot.
    double max_delay = 0;
    //! Users' carrier offsets are uniform within this, in Hz, either way.
    double max_carrier_offset = 0;
    //! Users' powers are uniform in dB over this range, with a mean of 1.
    double power_spread_db = 0;
    //! A name that profile_paths() takes. The paths of all but "flat" always fade.
    std::string profile = "flat";
    //! Of a slot's samples, in Hz.
    double sample_rate = 1e6;
    int antennas = 1;
    uint64_t seed = 0;
    //! Each path of each user gains a Doppler shift of this many Hz, times the cosine of an angle.
    double max_doppler = 0;
    //! Every user's paths, in place of a profile. Fading multiplies each one's gain.
    std::vector<channel_path> paths{};
    //! For codes in the time domain.
    rolloffs shaping{};
};

//! A power that is uniform in dB over this range, with a mean of 1.
double draw_power(double spread_db, random_source& random);

/*!
 * \brief Many users, each through a channel of its own, and noise.
 *
 * A slot is taken as one period of a signal whose prefix covers every delay. A frame's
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
    enum class fading : uint8_t { none, per_frame, per_slot, normalised };
    struct path {
        //! In samples, and in cycles a slot.
        double delay;
        double mean_doppler;
        sample amplitude;
        //! Of the user at hand.
        double doppler = 0;
        std::vector<sample> gains{};
    };

    void draw_gains();

    code::sptr d_code;
    channel_options d_options;
    fading d_fading;
    std::vector<path> d_paths;
    random_source d_random{ 0 };
    std::vector<sample> d_frame;
    path_filter d_filter;
};

} // namespace gr::ura
