// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/numerics/resampler.h>

#include <chrono>

namespace gr::ura {

//! How a signal lies in the samples of a radio that has neither our rate nor a digital mixer.
struct radio_band {
    //! The signal's own, and the radio's, which is not lower.
    double sample_rate;
    double radio_rate;
    //! In Hz from the radio's centre to the signal's.
    double offset;

    //! Refuses rates or an offset that cannot work.
    const radio_band& checked() const;
};

/*!
 * \brief Takes a signal out of the samples of gr-soapy's source, and tags it as gr-uhd would.
 *
 * That source marks an overflow only by tagging its rate again. This block turns the mark into a
 * jump of `rx_time`. The length of the gap comes from the radio if its driver counts lost samples,
 * and is otherwise estimated by the computer's clock.
 */
class down_converter : public buffered_block<sample, sample>
{
public:
    down_converter(const radio_band& band, int channels);

    bool start() override;

    uint64_t overflows() const { return d_overflows.count(); }
    //! Values of I or Q at the radio's full scale. They cannot be told once they are filtered.
    uint64_t clipped() const { return d_clipped; }

private:
    using clock = std::chrono::steady_clock;

    void resume() override { d_has_restarted = true; }
    size_t take(const input_window<sample>& input) override;
    //! The source has tagged the next sample.
    void on_mark(const std::vector<tag_t>& tags);
    void begin_run(const radio_time& time);
    void count_clipping(std::span<const sample> samples);

    radio_band d_band;
    std::vector<simd::resampler> d_resamplers;
    //! A run is a stretch with no gap. These are its first sample's time in our tags and in the
    //! source's, and its samples so far.
    std::optional<radio_time> d_run_start;
    std::optional<radio_time> d_driver_start;
    int64_t d_run_length = 0;
    //! When the run began by the computer's clock, judged by the samples that came most promptly.
    clock::time_point d_computer_start;
    pmt::pmt_t d_frequency = pmt::PMT_NIL;
    bool d_has_restarted = false;
    drop_counter d_overflows;
    std::atomic<uint64_t> d_clipped = 0;
    std::vector<sample> d_shifted;
    std::vector<sample> d_converted;
};

/*!
 * \brief Puts a signal into the samples for gr-soapy's sink.
 *
 * A driver sends only whole buffers, and throws away those that wait when its stream ends. So zeros
 * follow a burst, as its `burst_length` tag marks it, if no other follows in time, and more zeros
 * follow the end of the input.
 */
class up_converter : public buffered_block<sample, sample>
{
public:
    explicit up_converter(const radio_band& band);

private:
    using clock = std::chrono::steady_clock;

    void resume() override;
    size_t take(const input_window<sample>& input) override;
    bool fills_gaps() const override;
    void fill_gap() override;
    bool input_has_ended() const;
    void convert(std::span<const sample> samples);
    //! Notes that the radio has been given so many more samples.
    void advance(size_t count);

    radio_band d_band;
    simd::resampler d_resampler;
    //! In the radio's samples: one of the driver's buffers, and all that have left this block.
    int64_t d_driver_buffer;
    int64_t d_written = 0;
    //! The zeros since the last of the signal. There is none before the first sample comes.
    std::optional<int64_t> d_zeros;
    //! Of the input's samples.
    int64_t d_left_of_burst = 0;
    bool d_has_bursts = false;
    clock::time_point d_last_input;
    //! The radio has sent all that it was given by this time, at the earliest.
    clock::time_point d_radio_is_idle;
    std::vector<sample> d_converted;
};

} // namespace gr::ura
