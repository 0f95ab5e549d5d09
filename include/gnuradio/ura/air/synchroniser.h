// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/air/frame_demodulator.h>
#include <gnuradio/ura/air/period_tracker.h>
#include <gnuradio/ura/frontend/clip_detector.h>

namespace gr::ura {

//! How a receiver knows where periods begin: by beacons, or at each multiple of the period.
enum class framing : uint8_t { beacon, clock };

framing parse_framing(std::string_view name);

//! A frame that was cut out of the stream.
struct air_frame {
    uint64_t number;
    //! Of its period, in samples since the last restart().
    double start;
    //! In cycles a sample.
    double carrier_offset;
    //! In samples: the best estimate of when the next period starts.
    double period;
    //! Of the beacon, if there was one.
    std::optional<double> snr_db;
    //! [antenna][frame_length]
    std::span<const sample> samples;
    //! In each of its samples, as the guard bands show it.
    double noise_power = 0;
    //! Of its power, as the cyclic prefixes show it at the best antenna, if they are enough to
    //! tell.
    std::optional<float> users_share{};
    //! It held a neighbour, or impulses.
    bool interfered = false;
};

/*!
 * \brief Cuts frames out of a stream, corrects them, and counts what is wrong with it.
 *
 * Each frame is corrected from its own beacon and trailer, so the first is as good as any. The
 * output does not depend on how the stream is chunked or scaled.
 */
class synchroniser
{
public:
    //! It rises with each change to the frames that it gives, so that sweeps never mix two.
    static constexpr int revision = 2;

    struct counters : period_tracker::counters {
        uint64_t samples = 0;
        uint64_t beacons = 0;
        uint64_t frames = 0;
        //! Frames given up because samples were lost within them.
        uint64_t cut = 0;
        //! Values of I or Q.
        uint64_t clipped = 0;
        //! Beacons whose spectrum was mirrored.
        uint64_t mirrored = 0;
        //! Frames in which these were mended.
        uint64_t tones = 0;
        uint64_t images = 0;
        uint64_t gain_steps = 0;
        uint64_t impulses = 0;
        //! Frames that held a modulated neighbour.
        uint64_t interfered = 0;
        //! Frames in which an antenna heard too little to be of use, and was left out.
        uint64_t deaf_antennas = 0;
        //! Of the samples that were searched for beacons, those in which a narrow band stood out.
        uint64_t notched_samples = 0;
    };

    struct options {
        framing mode = framing::beacon;
        int antennas = 1;
        //! The chance of a false beacon in a million samples of white noise.
        double false_alarm = 1e-6;
        //! Under beacon framing, take the beacon's multipath for every user's, and undo it.
        bool equalise = true;
    };

    synchroniser(const code& code, const options& options);

    counters counts() const;

    //! Forgets the samples so far. The next is number `index` on the radio's clock.
    void restart(int64_t index);

    //! Memory stays bounded if next() is called until it gives nothing after each push().
    void push(antenna_spans samples);

    //! The next whole frame; its samples are valid until the next call.
    std::optional<air_frame> next();

    //! When next() gives nothing and the stream has ended, counts the beacons in what is left.
    void search_the_rest();

private:
    //! The samples from a position on. Working from there makes rounding independent of d_base.
    antenna_spans buffered(int64_t from);
    int64_t buffer_end() const { return d_base + std::ssize(d_buffers[0]); }
    bool search_step();
    //! Whether the pending period, all of which is there, is known to hold no other beacon.
    bool pending_is_settled();
    air_frame cut_frame();
    //! Fills d_frame, and the frame's fields that describe it.
    void demodulate(antenna_spans antennas, const beacon_estimate& beacon, air_frame& frame);
    //! Gives all antennas the same noise, and returns its power.
    double level_antennas(std::span<const antenna_reading> readings);
    void discard_used();

    air_format d_format;
    framing d_mode;
    //! The beacon comes over the users' own paths.
    bool d_beacon_is_pilot;
    beacon_detector d_detector;
    //! Samples after a period's start that must be there before it is cut.
    int d_needed;
    frame_demodulator d_demodulator;
    period_tracker d_tracker;
    std::vector<clip_detector> d_clipping;

    // Positions count from the last restart. Each buffer begins at d_base.
    int64_t d_origin = 0;
    int64_t d_base = 0;
    std::vector<std::vector<sample>> d_buffers;
    std::vector<std::span<const sample>> d_spans;
    int64_t d_scan = 0;
    std::optional<int64_t> d_candidate;
    std::optional<beacon_estimate> d_pending;
    bool d_trailer_was_sought = false;
    //! The clock offset that its trailer shows, if that is there.
    std::optional<double> d_trailer;

    std::vector<sample> d_frame;
    counters d_counts;
};

} // namespace gr::ura
