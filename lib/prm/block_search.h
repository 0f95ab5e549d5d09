// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prm/block_screen.h"

namespace gr::ura {

/*!
 * \brief The best word of some blocks, by one Walsh-Hadamard transform each.
 *
 * The first search of a slot tries every word. It leaves a shortlist of the best words, and later
 * searches try only those, for as long as one of them beats all that were left off.
 */
class block_search : public word_search
{
public:
    block_search(const block_table& table, int antennas);

    /*!
     * \brief Sets the entries of the table to search. All arguments must outlive the searches.
     *
     * \param allowed if not empty, for each entry and then each B, whether that word may be found.
     * \param screened if not null, the same entries, which block_screen then searches more quickly.
     */
    void choose(std::span<const uint32_t> entries,
                std::span<const uint8_t> allowed,
                const block_screen::selection* screened = nullptr);

    void restart(effort /*level*/) override { d_shortlist.clear(); }
    word_id best(const float* z) override;
    void synthesize(word_id id, float* word) override;

private:
    word_id id_of(const scored_word& word) const;
    //! Both fill the shortlist, and set the cutoff.
    void shortlist_exactly(const float* z);
    void shortlist_by_screen(const float* z);
    const float* arranged(const float* z, const prm_codebook::support& where);

    const block_table& d_table;
    size_t d_length;
    size_t d_antennas;
    std::span<const uint32_t> d_chosen;
    std::span<const uint8_t> d_allowed;
    const block_screen::selection* d_screened = nullptr;
    block_screen d_screen;

    std::vector<scored_word> d_shortlist;
    //! The energy of the best word that is not on it.
    float d_cutoff = 0;
    simd::aligned_floats d_words;
    const prm_codebook::support* d_arranged_for = nullptr;
    simd::aligned_floats d_arranged;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_powers;
};

} // namespace gr::ura
