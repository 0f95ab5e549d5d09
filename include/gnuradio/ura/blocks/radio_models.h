// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/handover.h>
#include <gnuradio/ura/channel/terminal_path.h>

namespace gr::ura {

//! One terminal's samples go in; what a receiver's antenna gets of them comes out, with no tags.
class terminal_model : public buffered_block<sample, sample>
{
public:
    terminal_model(const terminal_faults& faults, double sample_rate, random_source random);

    terminal_faults options() const { return d_changes.options(); }
    //! The paths' gains are drawn from the same numbers again, so the fading stays as it was.
    void set_options(const terminal_faults& faults);

private:
    size_t take(const input_window<sample>& input) override;

    void change_path();

    const double d_sample_rate;
    const random_source d_random;
    std::unique_ptr<terminal_path> d_path;
    handover<terminal_faults, terminal_path> d_changes;
    int64_t d_taken = 0;
    int64_t d_emitted = 0;
    //! From sample d_emitted on: the sums that later input may still add to.
    std::vector<sample> d_arrived;
};

//! An antenna's samples go in; what a cheap receiver makes of them comes out.
class front_end_model : public sync_block
{
public:
    front_end_model(const front_end_faults& faults,
                    double sample_rate,
                    double reference,
                    uint64_t seed);

    front_end_faults options() const { return d_changes.options(); }
    void set_options(const front_end_faults& faults);

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    const double d_sample_rate;
    const double d_reference;
    const uint64_t d_seed;
    std::unique_ptr<front_end> d_model;
    handover<front_end_faults, front_end> d_changes;
    int64_t d_done = 0;
};

} // namespace gr::ura
