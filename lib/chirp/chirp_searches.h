// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/chirp_family.h>

namespace gr::ura {

//! What all searches of a family share. The family must outlive the search.
class family_search : public word_search
{
public:
    family_search(const chirp_family& family, int antennas);

    void synthesize(word_id id, float* word) final
    {
        d_family.synthesize(d_family.chirp_of(id), word);
    }

protected:
    //! `z` with a chirp taken off, [antenna][2][length]; valid until the next call.
    float* dechirp(const float* z, const general_chirp& chirp, size_t antennas = max_antennas);

    //! Sets k to the best for the chirp's P and cover among the first `choices`; returns its
    //! energy.
    float complete(const float* z, general_chirp& chirp, size_t choices = SIZE_MAX);

    const chirp_family& d_family;
    size_t d_length;
    size_t d_antennas;

private:
    simd::aligned_floats d_word;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_powers;
};

//! CHIRRUP's folding search, under each cover of a binary family.
std::unique_ptr<word_search> make_binary_search(const chirp_family& family, int antennas);

//! Pitaval and Qin's Algorithm 2, which in a power of two without covers is Howard's.
std::unique_ptr<word_search> make_chirpra_search(const chirp_family& family, int antennas);

//! The quantisation paper's breadth-first search without projections.
std::unique_ptr<word_search>
make_bfs_search(const chirp_family& family, int list_size, bool ordered);

//! One transform for each P and cover among the first `words`.
std::unique_ptr<word_search>
make_exhaustive_search(const chirp_family& family, int antennas, word_id words);

//! The quantisation paper's Algorithm 2: the digits in the order of their strongest peaks.
std::vector<int> strongest_first(const float* z, int m);

} // namespace gr::ura
