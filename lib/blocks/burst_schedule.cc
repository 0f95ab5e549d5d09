// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/burst_schedule.h>

#include <cmath>
#include <utility>

namespace gr::ura {

namespace {

// The radio's clock is taken to be this much slower than the computer's, which is more than either
// can be wrong by. So the estimate of it never runs ahead.
constexpr double clock_tolerance = 1e-3;
// The longest lead holds this many of the shortest periods at 10 MS/s.
constexpr size_t most_grants = 1 << 16;

} // namespace

double burst_schedule::radio_now() const
{
    const std::chrono::duration<double> elapsed = clock::now() - d_heard_at;
    return d_lag + (d_live ? elapsed.count() * (1 - clock_tolerance) : 0);
}

uint64_t burst_schedule::hear(const radio_time& start, double period)
{
    const double interval = d_heard ? start.since(*d_heard) : 0;
    uint64_t unheard = 0;
    if (interval > 0) {
        // A period is heard no sooner than it ends. One that comes later than the last was delayed.
        d_lag = std::max(period, radio_now() - interval);
        unheard = d_granted_last ? std::max(1LL, std::llround(interval / period)) - 1 : 0;
    } else {
        // The radio's time was set back, so earlier grants mean nothing.
        d_lag = period;
        unheard = d_grants.size();
        d_grants.clear();
    }
    d_heard = start;
    d_heard_at = clock::now();
    d_granted_last = false;
    return unheard + expire();
}

void burst_schedule::add(const grant& next)
{
    if (d_grants.size() < most_grants) {
        d_grants.push_back(next);
        d_granted_last = true;
    }
}

void burst_schedule::clear()
{
    d_grants.clear();
    d_granted_last = false;
}

uint64_t burst_schedule::expire()
{
    uint64_t count = 0;
    for (; !d_grants.empty() && d_heard && d_grants.front().time.since(*d_heard) < radio_now();
         count++) {
        d_grants.pop_front();
    }
    return count;
}

std::optional<burst_schedule::grant> burst_schedule::take()
{
    if (d_grants.empty()) {
        return std::nullopt;
    }
    const grant oldest = d_grants.front();
    d_grants.pop_front();
    return oldest;
}

} // namespace gr::ura
