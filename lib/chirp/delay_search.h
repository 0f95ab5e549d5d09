// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/chirp_family.h>

namespace gr::ura {

/*!
 * \brief Turns a codebook's search into one over words and delays.
 *
 * For each delay of a grid it undoes the phase ramp and runs the search. A delay only adds a phase
 * to each digit of the sample index, so in a family of chirps a coarse grid finds a word that
 * differs from the true one in those phases alone, and the fine grid needs no further search.
 *
 * The numbers that it gives and takes hold a word and its delay.
 */
class delay_search : public word_search
{
public:
    delay_search(const codebook& book, const decoder_options& options);

    word_id word_of(word_id id) const override { return id & ((word_id(1) << word_bits) - 1); }
    double delay_of(word_id id) const override
    {
        return double(id >> word_bits) / steps_a_sample - 1;
    }

    void restart(effort level) override;
    word_id best(const float* z) override;
    void synthesize(word_id id, float* word) override;
    bool has_delays() const override { return true; }
    word_id refine(word_id id, const float* z) override;

private:
    static constexpr int word_bits = 100;
    //! Rounding the delay leaves 85 dB less than the word.
    static constexpr double steps_a_sample = 1 << 14;

    struct candidate {
        word_id word;
        double delay;
        float energy = 0;
    };

    //! One digit of the sample index: for each of its values, a sum over the samples, at each
    //! antenna.
    struct digit_sums {
        int radix;
        size_t stride;
        std::vector<sample> sums;
    };
    //! A digit's own two symbols, and the energy of its sums under them.
    struct digit_fit {
        uint8_t diagonal;
        uint8_t linear;
        float energy;
    };

    static word_id id_of(const candidate& each);
    //! Sets d_flat to `z` with the word and its delay taken off.
    void flatten(const candidate& each, const float* z);
    candidate tuned(candidate each, const float* z);
    std::vector<digit_sums> sums_of(const candidate& found, const float* z);
    digit_fit fit_digit(const digit_sums& digit, double delay) const;
    //! Adds the best words at any delay that differ from this one in the digits' phases alone.
    void add_lookalikes(const candidate& found, const float* z);

    std::unique_ptr<word_search> d_search;
    const chirp_family* d_family;
    size_t d_length;
    size_t d_antennas;
    double d_max_delay;
    effort d_level = effort::normal;
    double d_step = 0;
    std::vector<candidate> d_candidates;
    simd::aligned_floats d_word;
    simd::aligned_floats d_ramp;
    //! [antenna][2][length]
    simd::aligned_floats d_flat;
};

} // namespace gr::ura
