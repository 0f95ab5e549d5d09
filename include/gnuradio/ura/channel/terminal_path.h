// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/channel/profiles.h>
#include <gnuradio/ura/channel/radio_faults.h>

namespace gr::ura {

//! One terminal's radio, and the way from it to the receiver.
struct terminal_faults {
    //! Of the first path, in seconds.
    double delay = 0;
    //! A name that profile_paths() takes.
    std::string profile = "flat";
    //! "awgn": a flat channel has gain 1. "rayleigh": it fades, as each path of a profile always
    //! does. "normalised": the faded paths are scaled to a total power of 1.
    std::string fading = "awgn";
    double gain_db = 0;
    //! In Hz.
    double carrier_offset = 0;
    //! The terminal's samples last (1 + clock_offset) of the receiver's.
    double clock_offset = 0;
    //! Of its oscillator, in Hz.
    double linewidth = 0;
    //! The IQ image of its mixer, in dB over the signal.
    std::optional<double> image_db{};
    //! Its speed over the wavelength, in Hz. Each path that fades then changes as in Clarke's
    //! model, and one that does not is shifted by this times the cosine of a random angle.
    double max_doppler = 0;
    //! Its amplifier saturates at this power, in dB over that of a sample of modulus 1.
    std::optional<double> saturation_db{};
};

//! A stretch of each antenna's samples.
struct antenna_window {
    //! [antenna][length]
    std::span<sample> samples;
    //! The number of each antenna's first sample.
    int64_t first;
};

//! Carries one terminal's samples to the receiver's antennas.
class terminal_path
{
public:
    //! Delays end here, in samples, which bounds the memory of whoever waits for them.
    static constexpr int longest_delay = 100000;

    //! The paths' gains and the phases are drawn from `random`, once.
    terminal_path(const terminal_faults& faults,
                  double sample_rate,
                  int antennas,
                  random_source& random);

    double clock_offset() const { return d_clock_offset; }

    //! Sample `index` and all later ones reach the receiver at this sample or after it.
    int64_t first_arrival(int64_t index) const;
    //! All samples before `index` have died away by this sample.
    int64_t last_arrival(int64_t index) const;

    /*!
     * \brief Adds what arrives of the samples that the terminal sends from number `first` on.
     *
     * Calls come in order of time, and may leave out silence. What falls outside `out` is lost.
     */
    void add(int64_t first, std::span<const sample> sent, const antenna_window& out);

private:
    //! One of the plane waves that make up a path of a moving terminal.
    struct ray {
        sample gain;
        double doppler;
    };

    //! `scatter` is the deviation of each path's gain, or 0 where it does not fade.
    void draw_rays(std::span<const float> scatter, double max_doppler, random_source random);
    //! Sets d_gains to what the rays come to at this sample.
    void move_to(int64_t index);
    //! Of the first path, in samples.
    double delay_at(int64_t index) const { return d_delay + d_clock_offset * double(index); }
    void propagate(int64_t first, std::span<const sample> sent, const antenna_window& out);

    size_t d_antennas;
    // Times are in samples, and frequencies in cycles a sample.
    double d_delay;
    double d_clock_offset;
    double d_carrier_offset;
    sample d_image;
    std::optional<float> d_saturation;
    phase_noise d_oscillator;
    int64_t d_next = 0;
    std::vector<double> d_path_delays;
    //! [antenna][path]
    std::vector<sample> d_gains;
    //! [antenna][path][ray], or none if the terminal stands still.
    std::vector<ray> d_rays;
    std::vector<sample> d_sent;
    std::vector<sample> d_taps;
};

} // namespace gr::ura
