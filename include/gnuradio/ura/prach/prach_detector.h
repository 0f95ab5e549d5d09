// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/prach/prach_search.h>

namespace gr::ura {

//! Samples go in, on one input an antenna; a PDU with no bytes leaves for each PRACH preamble.
class prach_detector : public gr::sync_block
{
public:
    explicit prach_detector(const prach::search_options& options);

    void set_false_alarm(double false_alarm);

    //! Stretches of the stream on which the search threw an exception.
    uint64_t dropped() const { return d_failed.count(); }

    bool start() override;
    int
    work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    void publish(const std::vector<prach::sighting>& found);

    prach::search d_search;
    //! Items that were read, but left in the buffer so that work() sees the stream end.
    size_t d_held = 0;
    failure_counter d_failed;
};

} // namespace gr::ura
