// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sparse/pattern_search.h"
#include "sparse/rounds.h"

namespace gr::ura::sparse {

/*!
 * \brief The decoder for a known gain: successive cancellation, guided by pattern_search.
 *
 * Each round decodes the likeliest patterns, and subtracts the words whose odds are good. Words
 * that the cleaner residual no longer supports are put back. A round that finds nothing is followed
 * by one with more patterns and a longer list.
 */
class gaussian_decoder : public decoder
{
public:
    gaussian_decoder(std::shared_ptr<const sparse_polar_code> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    struct user {
        decoded_word word;
        std::vector<uint32_t> positions;
        float log_odds;
    };

    void load(std::span<const sample> frame);
    //! Fills d_llrs for a pattern, and gives the log-odds that it is in use.
    float observe(uint32_t pointer, std::span<const uint32_t> positions, float own_share);
    float log_odds_of(const decoded_word& word, float pattern_log_odds) const;
    void add(const user& one, float sign);
    //! Gives the number of words that it subtracted.
    int try_candidates(round_loop& rounds);
    void review();
    frame_result report();

    std::shared_ptr<const sparse_polar_code> d_code;
    decoder_options d_options;
    word_decoder d_word_decoder;
    pattern_search d_search;
    std::vector<sample> d_frame;
    std::vector<float> d_residual;
    std::vector<float> d_llrs;
    std::vector<user> d_users;
    //! The words that were put back, which are not taken again on the same odds.
    std::vector<user> d_rejected;
};

} // namespace gr::ura::sparse
