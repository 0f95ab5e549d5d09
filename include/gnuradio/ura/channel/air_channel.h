// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/channel/terminal_path.h>

namespace gr::ura {

//! Each terminal draws its own terminal_faults within these, anew for each frame.
struct air_channel_options {
    std::string fading = "rayleigh";
    std::string profile = "flat";
    //! Delays are uniform from 0 to this, in seconds.
    double max_delay = 0;
    //! Carrier offsets (in Hz) and clock offsets are uniform within these, either way.
    double max_carrier_offset = 0;
    double max_clock_offset = 0;
    double linewidth = 0;
    std::optional<double> image_db{};
    //! Powers are uniform in dB over this range, with a mean of 1.
    double power_spread_db = 0;
    //! The beacon's power over that of a terminal of mean power.
    double beacon_db = 0;
    double sample_rate = 1e6;
    int antennas = 1;
    uint64_t seed = 0;
    //! Its levels are in dB over the power of a terminal of mean power, while it sends.
    front_end_faults receiver{};
    //! As in terminal_faults. A terminal's samples have a mean power of 1 while it sends.
    double max_doppler = 0;
    std::optional<double> saturation_db{};
};

/*!
 * \brief Separate terminals, an access point's beacon, noise and a receiver's front end, on the
 * samples of the air interface.
 *
 * A frame becomes one period. Terminals take their time from each beacon, so their clocks drift
 * only within a period. A period depends on the seed and its number alone.
 */
class air_channel
{
public:
    air_channel(code::sptr code, const air_channel_options& options);

    const code::sptr& waveform() const { return d_code; }
    const air_channel_options& options() const { return d_options; }
    int period() const { return d_format.period; }

    void begin_frame(uint64_t number);
    void add_user(const slot_words& words);

    //! Adds noise that has this power in each sample of a slot. The result is [antenna][period].
    std::span<const sample> end_frame(double noise_power);

private:
    //! The faults of a terminal that draws these three numbers from -1 to 1.
    terminal_faults terminal_at(double delay, double carrier, double clock) const;

    code::sptr d_code;
    air_channel_options d_options;
    air_format d_format;
    ofdm d_ofdm;
    std::vector<sample> d_beacon;
    uint64_t d_number = 0;
    random_source d_random{ 0 };
    std::vector<size_t> d_order;
    std::vector<sample> d_symbol;
    std::vector<sample> d_period;
};

} // namespace gr::ura
