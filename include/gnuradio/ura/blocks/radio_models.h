// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/channel/terminal_path.h>

namespace gr::ura {

//! One terminal's samples go in; what a receiver's antenna gets of them comes out, with no tags.
class terminal_model : public buffered_block<sample, sample>
{
public:
    terminal_model(const terminal_faults& faults, double sample_rate, random_source random);

private:
    size_t take(const input_window<sample>& input) override;

    terminal_path d_path;
    int64_t d_taken = 0;
    int64_t d_emitted = 0;
    //! From sample d_emitted on: the sums that later input may still add to.
    std::vector<sample> d_arrived;
};

//! An antenna's samples go in; what a cheap receiver makes of them comes out.
class front_end_model : public sync_block
{
public:
    explicit front_end_model(front_end model);

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    front_end d_model;
    int64_t d_done = 0;
};

} // namespace gr::ura
