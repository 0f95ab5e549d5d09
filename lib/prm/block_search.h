// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/prm/prm_codebook.h>
#include <gnuradio/ura/simd/split.h>

namespace gr::ura {

//! The chirps of some blocks, laid out for the transform. The codebook must outlive it.
class block_table
{
public:
    struct entry {
        uint64_t block;
        const prm_codebook::support* support;
    };

    block_table(const prm_codebook& book, std::span<const uint64_t> blocks);

    const prm_codebook& book() const { return d_book; }
    const entry& at(size_t index) const { return d_entries[index]; }
    //! A split vector, in the order of the support's samples.
    const float* chirp(size_t index) const { return &d_chirps[2 * index << d_book.m()]; }

private:
    const prm_codebook& d_book;
    std::vector<entry> d_entries;
    simd::aligned_floats d_chirps;
};

/*!
 * \brief The best word of some blocks, by one Walsh-Hadamard transform each.
 *
 * The first search of a slot is exact. It leaves a shortlist of the best words, and later searches
 * try only those, for as long as one of them beats all that were left off.
 */
class block_search : public word_search
{
public:
    block_search(const block_table& table, int antennas);

    /*!
     * \brief Sets the entries of the table to search. Both spans must outlive the searches.
     *
     * \param allowed if not empty, for each entry and then each B, whether that word may be found.
     */
    void choose(std::span<const uint32_t> entries, std::span<const uint8_t> allowed);

    void restart(effort /*level*/) override { d_shortlist.clear(); }
    word_id best(const float* z) override;
    void synthesize(word_id id, float* word) override { d_table.book().synthesize(id, word); }

private:
    struct candidate {
        float energy;
        word_id id;
    };

    void rank(const float* z);
    const float* arranged(const float* z, const prm_codebook::support& where);

    const block_table& d_table;
    size_t d_length;
    size_t d_antennas;
    std::span<const uint32_t> d_chosen;
    std::span<const uint8_t> d_allowed;

    std::vector<candidate> d_shortlist;
    //! The energy of the best word that is not on it.
    float d_cutoff = 0;
    simd::aligned_floats d_words;
    const prm_codebook::support* d_arranged_for = nullptr;
    simd::aligned_floats d_arranged;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_powers;
};

} // namespace gr::ura
