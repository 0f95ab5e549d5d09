// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/equaliser.h>
#include <gnuradio/ura/air/iq_balance.h>
#include <gnuradio/ura/simd/tone_canceller.h>

namespace gr::ura {

/*!
 * \brief Turns one antenna's period into a frame, and cleans up after the receiver's front end.
 *
 * It removes DC, tones and the IQ image, demodulates each slot, and evens out steps in gain. It
 * keeps nothing from one period to the next.
 */
class frame_demodulator
{
public:
    //! What had to be mended in one period.
    struct repairs {
        bool tones = false;
        bool image = false;
        bool gain_steps = false;
    };

    //! \param length of the periods that it is given. \param equalise needs a beacon.
    frame_demodulator(const code& code, size_t length, bool has_beacon, bool equalise);

    //! `timing` counts from the first sample of `period`.
    repairs
    demodulate(std::span<const sample> period, const air_timing& timing, std::span<sample> frame);

private:
    //! Scales the slots so that the noise is the same in all. True if it was not.
    bool follow_gain(std::span<sample> frame);

    air_format d_format;
    bool d_has_beacon;
    simd::tone_canceller d_tones;
    iq_balance d_balance;
    std::optional<equaliser> d_equaliser;
    ofdm d_ofdm;
    std::vector<sample> d_period;
    //! For each slot.
    std::vector<float> d_guard_powers;
};

} // namespace gr::ura
