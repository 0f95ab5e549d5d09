// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/codebook.h>
#include <gnuradio/ura/chirp/distortion_test.h>

namespace gr::ura {

/*!
 * \brief Orthogonal matching pursuit over any search: many users in one slot.
 *
 * A word is significant if its correlation with the residual is higher than noise would give the
 * best of all words. Among users of equal power the first pick is often not significant, since the
 * others still count as noise. The peeler therefore makes a few more picks before it stops.
 */
class omp_peeler
{
public:
    struct limits {
        //! Minus the log of the chance that one given word is significant in noise. 0 keeps all.
        double log_odds;
        size_t most_picks;
        //! Search again for each pick once the others are known, and test it for being distortion.
        bool reexamine;
    };

    struct pick {
        word_id id;
        //! At the first antenna.
        sample gain = 0;
        //! Per sample and antenna.
        float power = 0;
        //! It is no user, but part of a stronger one's distortion.
        bool is_distortion = false;
    };

    omp_peeler(size_t length, int antennas);

    //! Antenna `a` starts at `slot + a * antenna_stride`.
    void load(const sample* slot, size_t antenna_stride);

    //! Fits the `known` words, and then finds others. True if it ran out of room.
    bool
    peel(word_search& search, std::span<const word_id> known, const limits& limits, effort level);

    //! The known words, and then those that were found. A word that the others span has no gain.
    std::span<const pick> picks() const { return d_picks; }
    const float* residual() const { return d_fit.residual(); }
    //! Per sample, in the dimensions that are left.
    float noise_power() const;

private:
    float* word(size_t index) { return &d_words[2 * d_length * index]; }
    float left() const;
    bool is_significant(float explained, float after, size_t others) const;
    bool add(word_id id);
    bool grow(size_t most, int patience);
    //! Sets d_alone to the residual plus these words of the fit.
    void put_back(std::span<const size_t> fitted);
    //! A word of the fit, and those that may have been picked only to make up for its being wrong.
    std::vector<size_t> with_helpers(size_t fitted);
    //! Whether the distortion of stronger words explains this word of the fit.
    bool is_distortion(size_t fitted);
    void refine_delays();
    bool reexamine();
    bool prune();
    void refit();

    size_t d_length;
    size_t d_antennas;
    size_t d_capacity;
    least_squares d_fit;
    distortion_test d_distortion_test;
    simd::aligned_floats d_input;
    simd::aligned_floats d_words;
    simd::aligned_floats d_alone;
    float d_floor = 0;
    std::vector<pick> d_picks;
    //! For each word of the fit, its pick.
    std::vector<size_t> d_fitted;

    word_search* d_search = nullptr;
    size_t d_known = 0;
    double d_threshold = 0;
    bool d_tests_distortion = false;
};

} // namespace gr::ura
