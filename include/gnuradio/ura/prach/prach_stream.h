// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/stream_decoder.h>
#include <gnuradio/ura/prach/prach_search.h>

#include <deque>
#include <mutex>

namespace gr::ura::prach {

/*!
 * \brief The stream decoder of PRACH.
 *
 * Each result is one preamble. It has no bits, and its fields are the members of its sighting.
 * There `start` counts only the samples that arrived, whereas the result's time includes gaps.
 */
class stream : public stream_decoder
{
public:
    //! It rises with each change to what the search finds, so that sweeps never mix two.
    static constexpr int revision = 1;

    explicit stream(const search_options& options);

    //! Any thread may call this.
    void set_false_alarm(double false_alarm);

    int antennas() const override { return d_options.antennas; }
    double sample_rate() const override { return d_options.band.sample_rate; }
    bool set_time(const clock_time& time) override;
    void push(antenna_spans samples) override;
    void finish() override;
    std::optional<timed_result> take(std::chrono::microseconds patience) override;
    bool has_results() const override { return !d_ready.empty(); }
    bool holds_back() const override { return d_searched > 0; }
    void lose_samples() override;
    void reset() override;
    stream_status status() const override;

private:
    struct counters {
        uint64_t samples = 0;
        uint64_t preambles = 0;
        uint64_t gaps = 0;
        uint64_t failed = 0;
    };

    // The mutex must be held for these.
    //! Makes results of what a step of the search gives, or of its exception.
    void collect(const std::function<std::vector<sighting>()>& step);
    void end_search();

    //! Guards the search, its options and the counts.
    mutable std::mutex d_mutex;
    search_options d_options;
    stream_clock d_clock;
    //! A search covers samples that have no gap between them, and ends with finish().
    std::unique_ptr<search> d_search;
    uint64_t d_searched = 0;
    //! From the start of the clock's stretch to the search's first sample, in seconds.
    double d_search_start = 0;
    //! After a loss of unknown length, until the radio gives its time, subframes cannot be placed.
    bool d_is_adrift = false;
    counters d_counts;
    std::deque<timed_result> d_ready;
};

} // namespace gr::ura::prach
