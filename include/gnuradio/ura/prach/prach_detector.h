// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/stream_block.h>
#include <gnuradio/ura/prach/prach_stream.h>

namespace gr::ura {

//! Samples go in, on one input an antenna; a PDU with no bytes leaves for each PRACH preamble.
class prach_detector : public stream_block
{
public:
    explicit prach_detector(const prach::search_options& options);

    void set_false_alarm(double false_alarm)
    {
        static_cast<prach::stream&>(stream()).set_false_alarm(false_alarm);
    }

    //! Stretches of the stream on which the search threw an exception.
    uint64_t dropped() const { return d_failed.count(); }

private:
    void publish(const timed_result& result) override;

    failure_counter d_failed;
};

} // namespace gr::ura
