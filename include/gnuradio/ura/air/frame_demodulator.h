// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/equaliser.h>
#include <gnuradio/ura/air/iq_balance.h>
#include <gnuradio/ura/air/neighbour_finder.h>
#include <gnuradio/ura/frontend/antenna_weights.h>
#include <gnuradio/ura/frontend/impulse_blanker.h>
#include <gnuradio/ura/frontend/tone_canceller.h>

namespace gr::ura {

/*!
 * \brief Turns one antenna's period into a frame, and cleans up after the receiver's front end.
 *
 * It removes DC, tones, impulses, the IQ image and modulated neighbours, demodulates each slot, and
 * evens out steps in gain. It keeps nothing from one period to the next.
 */
class frame_demodulator
{
public:
    //! What had to be mended in one period.
    struct repairs {
        bool tones = false;
        bool image = false;
        bool gain_steps = false;
        bool impulses = false;
        //! A neighbour was found, whether or not it was strong enough to be cut out.
        bool interference = false;
    };

    //! \param length of the periods that it is given. \param equalise needs a beacon.
    frame_demodulator(const code& code, size_t length, bool has_beacon, bool equalise);

    //! `timing` counts from the first sample of `period`.
    repairs
    demodulate(std::span<const sample> period, const air_timing& timing, std::span<sample> frame);

    //! Of the last frame, on its own scale.
    const antenna_reading& reading() const { return d_reading; }
    std::optional<float> users_share() const { return d_finder.users_share(); }
    //! The complex values that its noise is measured on.
    double noise_dimensions() const;

private:
    //! Mends d_period.
    repairs clean(const air_timing& timing);
    //! How far this sample of the period lies after the first slot's start, on the sender's clock.
    static long into_slots(size_t index, const air_timing& timing);
    //! Where in its slot each DFT begins.
    int window_start() const;
    bool is_in_a_window(size_t index, const air_timing& timing) const;
    bool is_near_an_edge(size_t index, const air_timing& timing) const;
    //! Cuts out what was found, and then weaker neighbours. True if there surely was one.
    bool
    excise_neighbours(neighbour_finder::finding found, const air_timing& timing, bool has_tones);
    void note_excised_sync_symbols(const air_timing& timing);
    void scale_slot(std::span<sample> frame, size_t slot, float factor);
    //! Weighs down the slots that a burst of noise has hit. True if there were any.
    bool weigh_noisy_slots(std::span<sample> frame);
    //! Scales the slots so that the noise is the same in all. True if it was not.
    bool follow_gain(std::span<sample> frame);

    air_format d_format;
    bool d_has_beacon;
    simd::tone_canceller d_tones;
    impulse_blanker d_blanker;
    iq_balance d_balance;
    neighbour_finder d_finder;
    exciser d_exciser;
    //! The beacon's subcarriers that the exciser has weighed down.
    std::vector<int> d_excised_sync_symbols;
    std::optional<equaliser> d_equaliser;
    ofdm d_ofdm;
    std::vector<sample> d_period;
    float d_converter_step = 0;
    //! For each slot.
    std::vector<float> d_guard_powers;
    std::vector<float> d_slot_powers;
    antenna_reading d_reading;
};

} // namespace gr::ura
