// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/patch_decoder.h"
#include <gnuradio/ura/chirp/howard_search.h>
#include <gnuradio/ura/chirp/least_squares.h>

namespace gr::ura {

/*!
 * \brief Calderbank and Thompson's decoder of a patch (their Algorithm 1 and Section 3.2).
 *
 * It assumes what they do: one antenna, no delay, and the same amplitude for every user. Where it
 * is not told that amplitude or the number of users, it estimates them from the samples.
 */
class paper_decoder : public patch_decoder
{
public:
    paper_decoder(const patch_format& format, const decoder_options& options);

    //! The published decoder has one effort.
    patch_result decode(patch_samples samples, effort /*level*/) override;

private:
    const float* slot(uint32_t index) const { return &d_samples[2 * d_length * index]; }
    float estimate_amplitude();
    int iteration_limit(float amplitude) const;
    void reconstruct(uint32_t index, int iterations, float amplitude, patch_result& result);
    bool is_close_to_one(sample gain) const;

    const patch_format& d_format;
    decoder_options d_options;
    size_t d_length;
    howard_search d_search;
    least_squares d_fit;
    simd::aligned_floats d_samples;
    simd::aligned_floats d_rest;
    simd::aligned_floats d_word;
    //! The chirps known to stand in each slot.
    std::vector<std::vector<binary_chirp>> d_known;
    std::vector<binary_chirp> d_picks;
    int64_t d_leaves = 0;
};

} // namespace gr::ura
