// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/stream_clock.h>

#include <cmath>

namespace gr::ura {

clock_time clock_time::plus(double interval) const
{
    const double whole = std::floor(fraction + interval);
    if (double(seconds) + whole < 0) {
        return { 0, 0 };
    }
    return { seconds + int64_t(whole), fraction + interval - whole };
}

double clock_time::since(const clock_time& earlier) const
{
    return double(int64_t(seconds - earlier.seconds)) + fraction - earlier.fraction;
}

bool stream_clock::set(const clock_time& time)
{
    double elapsed = double(d_in_stretch) / d_sample_rate;
    if (d_start.rx_time) {
        const double told = time.since(*d_start.rx_time);
        // Radios also give their time after a change of settings, when no sample was lost.
        if (std::abs(told - elapsed) * d_sample_rate < 0.5) {
            return false;
        }
        // A clock that was set back does not say how long the gap was.
        elapsed = std::fmax(elapsed, told);
        d_gaps++;
    }
    d_start = { d_start.time + elapsed, time };
    d_in_stretch = 0;
    return true;
}

stream_time stream_clock::at(double seconds) const
{
    return { d_start.time + seconds,
             d_start.rx_time ? std::optional(d_start.rx_time->plus(seconds)) : std::nullopt };
}

} // namespace gr::ura
