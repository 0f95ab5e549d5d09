// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prm/prefix_search.h"
#include "prm/prm_decoder.h"

namespace gr::ura {

/*!
 * \brief Decodes PRM from separate terminals, by successive interference cancellation.
 *
 * It ranks the prefixes, runs the outer decoder at each one's likeliest delays, and lets the CRC
 * choose. A decoded user is subtracted from the whole frame at once. Rankings begin on a quarter
 * of each user's slots, which finds the strong ones, and take in more only when that finds nobody.
 *
 * That needs some users who stand out. Where all fade alike in a crowded frame, none may. If they
 * also share one radio and so have no delay, prm_decoder still separates them slot by slot, so an
 * unresolved frame is given to it too.
 */
class prm_delay_decoder : public decoder
{
public:
    prm_delay_decoder(std::shared_ptr<const prm_code> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    //! True if it stopped at a limit.
    bool cancel_users(effort level);
    //! Tries prefixes from the top of the ranking until many fail in a row. True if any decoded.
    bool work_through(std::vector<uint32_t> ranking, effort level);
    bool try_prefix(uint32_t prefix, effort level);
    bool accept(uint32_t prefix, const bit_vector& rest);
    void subtract(bit_vector coded);
    //! True if the decoder that knows of no delays finds users that this one has not.
    bool add_undelayed_users(effort level);
    frame_result report(double scale) const;

    std::shared_ptr<const prm_code> d_code;
    decoder_options d_options;
    prm_residual d_residual;
    prefix_search d_search;
    prm_decoder d_undelayed;
    //! The positions at which a message must agree with what was heard.
    int d_least_agreement;
    size_t d_most_users;
    std::vector<sample> d_frame;
    std::vector<prm_user> d_users;
    int d_attempts_left = 0;
};

} // namespace gr::ura
