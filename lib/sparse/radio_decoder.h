// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sparse/ramp_search.h"
#include "sparse/rounds.h"
#include "sparse/subframe_residual.h"

namespace gr::ura::sparse {

/*!
 * \brief The decoder for separate radios. It takes one subframe at a time.
 *
 * Each round looks for new pilots in what is left. It then goes through the users, the strongest
 * first: it fits each one's channel, with its soft symbols as further pilots, and tries to decode
 * it. A decoded user is fitted on its data too, again and again as its neighbours go.
 * If the noise that is then left is uneven, the rounds run again, with each cell at its own weight.
 */
class radio_decoder : public decoder
{
public:
    radio_decoder(std::shared_ptr<const sparse_polar_code> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    //! Says whether it stopped at a limit on its work, or had no room for a user.
    bool decode_subframe(uint32_t index, effort level);
    //! Runs the rounds. True if it stopped at a limit on its work.
    bool cancel_users(uint32_t index, effort level);
    //! Minus the log of the false-alarm probability for one pilot at one delay, and the threshold
    //! on a peak that gives it.
    double log_rarity(size_t depth) const;
    float least_strength(size_t depth) const;
    //! These return the number of users that they added, and that they decoded.
    int add_terminals(std::span<const ramp_search::peak> peaks, uint32_t index, size_t depth);
    int try_terminals(round_loop& rounds);
    bool try_to_decode(terminal& one, round_loop& rounds);
    //! The same, under the other carrier offsets that its pilots allow.
    bool try_alias(terminal& one, round_loop& rounds);
    //! Refits the decoded users, and drops words and pilots that are no longer supported.
    void review();
    void report(uint32_t index, double scale, frame_result& result);

    std::shared_ptr<const sparse_polar_code> d_code;
    decoder_options d_options;
    word_decoder d_word_decoder;
    ramp_search d_search;
    subframe_residual d_residual;
    std::vector<sample> d_frame;
    std::vector<terminal> d_terminals;
    //! Of the subframe's data, before any user was subtracted.
    float d_input_power = 0;
    //! Whether a pilot of this subframe was turned away because d_terminals was full.
    bool d_was_full = false;
    std::vector<decoded_word> d_rejected;
};

} // namespace gr::ura::sparse
