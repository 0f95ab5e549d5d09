// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ura/blocks/tags.h>

namespace gr::ura {

/*!
 * \brief Stands after a USRP source, and keeps the stream's time equal to the radio's clock.
 *
 * gr-uhd tags only a stream's first sample with `rx_time`, and later samples are timed by counting.
 * That goes wrong if the first packet is left over from an earlier stream, or if the radio's time
 * is set. So this block asks the source, through the port "command", for the radio's stamp on
 * further packets, and compares each with its count. It drops left-over packets, and passes a stamp
 * on only where it says something new.
 */
class stream_guard : public gr::block
{
public:
    struct options {
        int channels = 1;
        double sample_rate = 1e6;
        /*!
         * Unless this is 0, a message leaves on "timing" for each period of so many samples on the
         * radio's clock, which grants an air_transmitter a burst. Those messages must not wait, so
         * the block then drops the samples that the blocks after it have no room for.
         */
        int period = 0;
    };

    explicit stream_guard(const options& options);

    //! Samples that were dropped as a stream began, since it began with an earlier stream's.
    uint64_t stale_samples() const { return d_stale_samples; }
    //! How often the count disagreed with the radio's clock later on. An overflow is one cause.
    uint64_t time_corrections() const { return d_time_corrections.count(); }
    //! Samples that the blocks after it had no room for.
    uint64_t dropped_samples() const { return d_dropped_samples.count(); }

    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    //! The radio's time at one of the input's samples.
    struct stamp {
        uint64_t offset;
        radio_time time;
    };

    std::vector<stamp> stamps_within(int count);
    bool agree(const stamp& earlier, const stamp& later) const;
    void ask_for_stamp();
    //! Gives the number of samples to drop from the start of a stream.
    int look_for_stale_samples(int available);
    void take_stamp(const stamp& found);
    //! How many of the next samples the outputs take. If none, `count` samples are dropped.
    int room_for(int count, size_t outputs);
    void tag_outputs(size_t outputs);
    //! Publishes the periods that end within the next samples.
    void publish_periods(int count);

    options d_options;
    //! The stream is known to begin with its own samples.
    bool d_is_confirmed = false;
    std::optional<stamp> d_anchor;
    uint64_t d_next_question = 0;
    //! The values of the source's last `rx_rate` and `rx_freq` tags.
    std::array<pmt::pmt_t, 2> d_settings;
    bool d_must_tag = false;
    bool d_is_dropping = false;
    std::atomic<uint64_t> d_stale_samples = 0;
    drop_counter d_time_corrections;
    drop_counter d_dropped_samples;
};

} // namespace gr::ura
