// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/random.h>

#include <span>
#include <string>

namespace gr::ura {

//! Another system's transmitter in the same band. Frequencies are in Hz, and times in seconds.
struct neighbour {
    //! "fsk": two tones with continuous phase and no filter. "lora": cyclically shifted chirps.
    std::string kind = "fsk";
    //! From the centre of the band.
    double frequency = 0;
    //! While it sends.
    double level_db = 0;
    //! For "fsk". The tones lie this far on either side of the frequency.
    double deviation = 10e3;
    double bit_rate = 20e3;
    //! For "lora". A chirp lasts 2^spreading_factor / bandwidth.
    double bandwidth = 125e3;
    int spreading_factor = 7;
    //! It sends in each interval of `burst_length` with the chance `duty`.
    double duty = 1;
    double burst_length = 5e-3;
};

//! What else a band holds. Levels are in dB over the interference_source's `reference`.
struct interference {
    //! The share of the samples that impulses hit. An impulse is white Gaussian noise.
    double impulse_share = 0;
    double impulse_db = 30;
    //! In samples.
    int impulse_width = 1;
    std::vector<neighbour> neighbours{};
};

/*!
 * \brief Adds impulses and neighbours to one antenna's samples.
 *
 * Each sample depends on the seed and on its number alone, so stretches may be made in any order.
 * All antennas hear the same waveforms, each with a phase of its own.
 */
class interference_source
{
public:
    interference_source(
        interference band, double sample_rate, double reference, uint64_t seed, int antenna = 0);

    //! `first` is the number of the first sample.
    void add(int64_t first, std::span<sample> samples) const;

private:
    void add_impulses(int64_t first, std::span<sample> samples) const;
    void add_neighbour(size_t index, int64_t first, std::span<sample> samples) const;
    //! The amplitude and the phase at which this antenna hears one source.
    sample gain_of(double level_db, uint64_t source) const;

    interference d_band;
    double d_sample_rate;
    double d_reference;
    uint64_t d_seed;
    int d_antenna;
};

} // namespace gr::ura
