// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sparse/word_decoder.h"

namespace gr::ura::sparse {

/*!
 * \brief Finds which patterns are in use on the Gaussian channel, by belief propagation.
 *
 * Users who are not decoded count as noise, whose variance at each position follows from the
 * chances of the patterns that pass through it. The noise itself and the number of users are
 * estimated along the way.
 */
class pattern_search
{
public:
    struct candidate {
        uint32_t pointer;
        //! That the pattern is in use.
        float log_odds;
        //! What it adds to the variance at each of its positions.
        float share;
    };

    explicit pattern_search(const sparse_polar_code& code);

    //! Starts a frame. Its samples are scaled so that a user of the mean power has symbols of 1.
    void restart();

    //! One round. `residual` is the frame less the users who are decoded.
    void update(std::span<const float> residual);

    //! Takes a pattern's share out of the variances, since its user has been subtracted.
    void withdraw(candidate& pattern, std::span<const uint32_t> positions);

    //! The likeliest patterns, the best first.
    std::span<candidate> candidates() { return d_candidates; }
    //! Of noise and interference at a position.
    float variance(uint32_t position) const { return d_floor + d_shares[position]; }
    float noise() const { return d_floor; }
    //! The log-odds that any one pattern of this class is in use.
    float prior(size_t power_class) const;

private:
    void score_all(std::span<const float> residual);
    float score(const candidate& pattern, std::span<const float> residual) const;
    void select();

    const sparse_polar_code& d_code;
    //! For each class, the users who are left.
    std::vector<float> d_users;
    std::vector<candidate> d_candidates;
    std::vector<float> d_shares;
    float d_floor = 0;
    //! [row][twice the columns], so that every cyclic shift of a row lies in one piece.
    size_t d_stride;
    std::vector<float> d_table;
    std::vector<float> d_scores;
    std::vector<float> d_old_shares;
};

} // namespace gr::ura::sparse
