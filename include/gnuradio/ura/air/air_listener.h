// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/diagnosis.h>
#include <gnuradio/ura/air/preset_finder.h>

#include <mutex>

namespace gr::ura {

/*!
 * \brief The first half of an air_stream. It gives each frame its time, and keeps the report on
 * the signal.
 *
 * One thread drives it. Any thread may call its const methods and set_late_beacons().
 */
class air_listener
{
public:
    using frame_handler = std::function<void(const air_frame&, const stream_time&)>;

    air_listener(const code& code, const synchroniser::options& options, double sample_rate);

    int antennas() const { return d_options.antennas; }
    double sample_rate() const { return d_sample_rate; }

    //! The report then covers the decoder of the frames too. While that finds nothing, the listener
    //! looks for the sender's code among `others`.
    void follow_decoder(std::function<decoding_report()> decoding, std::vector<named_code> others);

    //! These four are as in stream_decoder.
    bool set_time(const clock_time& time);
    void push(antenna_spans samples, const frame_handler& on_frame);
    void finish();
    void reset();

    //! Of an access point's own beacons, those that left late or were skipped.
    void set_late_beacons(uint64_t count);

    //! After finish(), this may wait a second for the search for another code.
    signal_report report() const;

    //! The same in words. The counts of a decoder that it follows replace its own of that name.
    stream_status status() const;

    //! Whether one of the last few periods had a beacon, and its trailer where this code has it.
    //! Under clock framing, whether one was cut.
    bool locked() const;

private:
    // The mutex must be held for these.
    void note_progress(bool ended);
    void review() const;

    std::shared_ptr<const code> d_code;
    synchroniser::options d_options;
    double d_sample_rate;
    uint64_t d_period;
    std::unique_ptr<synchroniser> d_synchroniser;
    stream_clock d_clock;

    //! Guards all that follows.
    mutable std::mutex d_mutex;
    mutable signal_report d_report;
    mutable std::optional<preset_finder> d_finder;
    std::vector<named_code> d_others;
    std::function<decoding_report()> d_decoding;
    //! The sample at which the lock runs out.
    uint64_t d_lock_ends = 0;
    //! Of the latest frame.
    named_values d_readings;
};

} // namespace gr::ura
