// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/channel/interference.h>

#include <optional>
#include <span>

namespace gr::ura {

//! An oscillator's phase as a Wiener process, which gives it a Lorentzian line.
class phase_noise
{
public:
    //! \param linewidth the line's full width at half power, in cycles a sample.
    phase_noise(double linewidth, uint64_t seed);

    //! Lets `count` samples pass unseen.
    void skip(int64_t count);
    void apply(std::span<sample> samples);

private:
    //! The standard deviation of one sample's step, in radians.
    double d_step;
    double d_phase = 0;
    random_source d_random;
};

//! IQ imbalance: adds `image_gain` times the conjugate of each sample.
void add_iq_image(std::span<sample> samples, sample image_gain);

//! A solid-state amplifier, by Rapp's model. No sample's modulus exceeds `limit` afterwards.
void saturate(std::span<sample> samples, float limit);

//! An interfering carrier.
struct tone {
    //! In Hz from the centre.
    double frequency;
    double level_db;
};

//! What a cheap receiver does to its input. Levels are in dB over front_end's `reference`.
struct front_end_faults {
    //! What the receiver's oscillator adds to every carrier, and its linewidth; both in Hz.
    double carrier_offset = 0;
    double linewidth = 0;
    std::vector<tone> tones{};
    //! The gain alternates between 0 dB and this much less, for the interval (in seconds) each.
    double gain_step_db = 0;
    double gain_step_interval = 0.031;
    //! The IQ image, in dB over the signal that it mirrors.
    std::optional<double> image_db{};
    std::optional<double> dc_db{};
    //! The converter clips I and Q at this level, and rounds them to `adc_bits` unless that is 0.
    std::optional<double> full_scale_db{};
    int adc_bits = 0;
    //! It arrives at the antenna, and so comes before all the other faults.
    interference band{};
};

//! Applies front_end_faults to one antenna's stream, in the order of their declaration.
class front_end
{
public:
    //! Front ends with the same seed share an oscillator, as a radio's channels do.
    front_end(const front_end_faults& faults, double sample_rate, double reference, uint64_t seed);

    //! The same, with the interference drawn from a seed of its own, as this antenna hears it.
    front_end(const front_end_faults& faults,
              double sample_rate,
              double reference,
              uint64_t seed,
              uint64_t band_seed,
              int antenna);

    //! `first` is the number of the first sample, on which all but the phase noise depend.
    void apply(int64_t first, std::span<sample> samples);

private:
    float amplitude(double level_db) const;
    //! The phase of a carrier of this frequency at sample `index`.
    sample carrier(double frequency, int64_t index) const;
    void step_gain(int64_t first, std::span<sample> samples) const;
    void convert(double full_scale_db, std::span<sample> samples) const;

    front_end_faults d_faults;
    double d_sample_rate;
    double d_reference;
    interference_source d_band;
    phase_noise d_oscillator;
    std::vector<sample> d_tone;
};

} // namespace gr::ura
