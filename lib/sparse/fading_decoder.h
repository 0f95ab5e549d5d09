// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sparse/pilot_search.h"
#include "sparse/rounds.h"
#include "sparse/word_decoder.h"

namespace gr::ura::sparse {

/*!
 * \brief The decoder for an unknown gain for each user and antenna.
 *
 * Each round finds pilots and their channels, separates the users at each position by LMMSE over
 * the antennas, takes the soft symbols as further pilots, and decodes. Decoded users are fitted on
 * their whole frames and subtracted.
 */
class fading_decoder : public decoder
{
public:
    fading_decoder(std::shared_ptr<const sparse_polar_code> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    //! A less likely pilot keeps its first channel estimate, since refitting it to its own soft
    //! symbols would reinforce a false alarm.
    static constexpr float least_refined_chance = 0.5F;

    //! Gains are those of symbols of modulus 1.
    struct candidate {
        const pilot_search::candidate* pilot;
        std::vector<uint32_t> positions;
        Eigen::VectorXcf gains;
        //! The variance of each gain's error.
        float error;
        std::vector<float> llrs;
        //! The symbols' means.
        Eigen::VectorXcf symbols;
        //! The bias of each symbol's matched filter, which arises because the gains were fitted to
        //! that symbol.
        Eigen::VectorXcf biases;
    };

    struct user {
        decoded_word word;
        std::vector<uint32_t> positions;
        Eigen::VectorXcf symbols;
        Eigen::VectorXcf gains;
        float log_odds;
    };

    double load(std::span<const sample> frame);
    //! Says whether it had to leave some out, since too many would share each position.
    bool choose_candidates();
    //! Sets the candidates' LLRs and soft symbols, by LMMSE at each position.
    void separate();
    //! A step of expectation maximisation.
    void refine_channels();
    //! Gives the number of words that it subtracted.
    int try_candidates(round_loop& rounds);
    //! Builds the candidate of an unlikely pilot, supposing that it is in use. Also gives the
    //! log-odds that it is, given both the pilot and its data.
    std::pair<candidate, float> unlikely_candidate(const pilot_search::candidate& pilot) const;
    void accept(const candidate& one, decoded_word word, float log_odds);
    void refit(user& one);
    //! The log-odds of a subtracted user's word.
    float weigh(const user& one);
    void remove(const user& one);
    //! Refits the decoded users, and puts back those whose odds have fallen.
    void review();
    frame_result report(double scale);

    std::shared_ptr<const sparse_polar_code> d_code;
    decoder_options d_options;
    word_decoder d_word_decoder;
    pilot_search d_search;
    //! A pilot's energy over a symbol's.
    float d_pilot_energy;
    std::vector<sample> d_frame;
    //! What the decoded users leave: [sample, antenna] of the pilots, and [antenna, position].
    Eigen::MatrixXcf d_pilots;
    Eigen::MatrixXcf d_data;
    //! What the candidates' means leave of those.
    Eigen::MatrixXcf d_soft_pilots;
    Eigen::MatrixXcf d_soft_data;
    //! At each position, the variance of d_soft_data at one antenna.
    Eigen::VectorXf d_variances;
    float d_noise = 0;
    std::vector<candidate> d_candidates;
    //! At each position, the candidates that use it.
    std::vector<std::vector<uint32_t>> d_sharers;
    std::vector<user> d_users;
    std::vector<user> d_rejected;
};

} // namespace gr::ura::sparse
