// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/synchroniser.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>

#include <mutex>

namespace gr::ura {

/*!
 * \brief A radio's samples go in, on one input an antenna. Frames come out, if the outputs are
 * connected, and a message on `timing` for each.
 */
class air_receiver : public buffered_block<sample, sample>
{
public:
    struct counters : synchroniser::counters {
        //! Jumps in `rx_time`: the radio overflowed.
        uint64_t gaps = 0;
    };

    air_receiver(const code& code, const synchroniser::options& options, double sample_rate);

    counters counts() const;

private:
    size_t take(const input_window<sample>& input) override;
    void anchor(const radio_time& time);
    void publish(const air_frame& frame);

    size_t d_antennas;
    double d_sample_rate;
    synchroniser d_synchroniser;
    //! The time of the first sample since the synchroniser restarted, if the source gives time.
    std::optional<radio_time> d_anchor;
    uint64_t d_since_anchor = 0;
    mutable std::mutex d_counts_mutex;
    synchroniser::counters d_counts;
    drop_counter d_gaps;
};

} // namespace gr::ura
