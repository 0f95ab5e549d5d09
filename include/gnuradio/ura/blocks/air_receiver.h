// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_listener.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/frame_decoder.h>

namespace gr::ura {

/*!
 * \brief A radio's samples go in, on one input an antenna. Frames come out, if the outputs are
 * connected, and a message on `timing` for each.
 *
 * When the signal is bad it logs why, once for each cause. Its lock and its counts leave on
 * `status`. An access point gives the counts of its own beacons, `late` and `skipped`, to `bursts`.
 */
class air_receiver : public buffered_block<sample, sample>
{
public:
    using counters = signal_report;

    air_receiver(const code& code, const synchroniser::options& options, double sample_rate);

    //! While `decoder` finds nothing, the block looks for the sender's code among `others`. Its
    //! status and diagnosis cover the decoder too.
    void look_for_other_codes(std::vector<named_code> others,
                              std::shared_ptr<const frame_decoder> decoder);

    //! After the flowgraph has stopped, this may wait a second for that search.
    signal_report counts() const;

    //! Whether one of the last few periods had a beacon, and its trailer where this code has it.
    //! Under clock framing, whether one was cut.
    bool locked() const { return d_listener.locked(); }

    bool stop() override;

private:
    size_t take(const input_window<sample>& input) override;
    void publish(const air_frame& frame, const stream_time& start);

    air_listener d_listener;
    status_port d_status;
};

} // namespace gr::ura
