// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/diagnosis.h>
#include <gnuradio/ura/air/preset_finder.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/frame_decoder.h>
#include <gnuradio/ura/blocks/tags.h>

#include <mutex>
#include <set>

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
    bool locked() const { return d_locked; }

    bool start() override;
    bool stop() override;

private:
    size_t take(const input_window<sample>& input) override;
    void anchor(const radio_time& time);
    void publish(const air_frame& frame);
    void note_bursts(const pmt::pmt_t& counts);
    //! Brings the report up to date, and logs what is new in it. The mutex must be held.
    void review() const;
    //! Follows the lock, and publishes the status if that is due. The mutex must be held.
    void update_status();

    size_t d_antennas;
    framing d_mode;
    uint64_t d_period;
    double d_sample_rate;
    synchroniser d_synchroniser;
    //! The time of the first sample since the synchroniser restarted, if the source gives time.
    std::optional<radio_time> d_anchor;
    uint64_t d_since_anchor = 0;
    //! A beacon is due after this many samples, or never.
    std::optional<uint64_t> d_patience;

    std::atomic<bool> d_locked = false;
    //! The periods that have given a lock so far, and the sample at which the latest one runs out.
    uint64_t d_good_periods = 0;
    uint64_t d_lock_ends = 0;
    uint64_t d_status_due = 0;
    //! Of the latest frame, as `timing` gave them.
    pmt::pmt_t d_timing = pmt::PMT_NIL;

    //! Guards all that follows.
    mutable std::mutex d_report_mutex;
    mutable signal_report d_report;
    mutable std::set<std::string> d_logged;
    mutable std::optional<preset_finder> d_finder;
    std::shared_ptr<const frame_decoder> d_decoder;
    drop_counter d_gaps;
};

} // namespace gr::ura
