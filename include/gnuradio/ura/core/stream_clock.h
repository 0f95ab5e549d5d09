// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::ura {

//! A time on a radio's clock. One double would be too coarse for a sample in the year 2030.
struct clock_time {
    uint64_t seconds = 0;
    double fraction = 0;

    //! It stops at 0.
    clock_time plus(double interval) const;
    double since(const clock_time& earlier) const;
    long double samples(double rate) const
    {
        return static_cast<long double>(seconds) * rate + fraction * rate;
    }
};

//! When something began in a stream.
struct stream_time {
    //! In seconds from the stream's first sample. Gaps count with their length.
    double time = 0;
    //! On the radio's clock, if the source gives its time.
    std::optional<clock_time> rx_time{};
};

//! Keeps the time of a stream, which falls into stretches wherever its source has lost samples.
class stream_clock
{
public:
    explicit stream_clock(double sample_rate) : d_sample_rate(sample_rate) {}

    void advance(uint64_t samples) { d_in_stretch += samples; }

    //! Takes the time of the next sample, and says whether a new stretch begins with it.
    bool set(const clock_time& time);

    //! Of an instant that lies this many seconds after the start of the present stretch.
    stream_time at(double seconds) const;

    //! Stretches that began because the time jumped.
    uint64_t gaps() const { return d_gaps; }

private:
    double d_sample_rate;
    //! Of the present stretch.
    stream_time d_start;
    uint64_t d_in_stretch = 0;
    uint64_t d_gaps = 0;
};

} // namespace gr::ura
