// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/air/equaliser.h>

#include <deque>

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
};

/*!
 * \brief Cuts frames out of a stream, and corrects their DC, carrier and clock offsets.
 *
 * Each frame is corrected from its own beacon and trailer, so the first is as good as any. The
 * output does not depend on how the stream is chunked or scaled.
 */
class synchroniser
{
public:
    struct counters {
        uint64_t samples = 0;
        uint64_t beacons = 0;
        uint64_t frames = 0;
        //! Frames given up because samples were lost within them.
        uint64_t cut = 0;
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

    const counters& counts() const { return d_counts; }

    //! Forgets the samples so far. The next is number `index` on the radio's clock.
    void restart(int64_t index);

    //! Memory stays bounded if next() is called until it gives nothing after each push().
    void push(antenna_spans samples);

    //! The next whole frame; its samples are valid until the next call.
    std::optional<air_frame> next();

private:
    struct sighting {
        uint64_t number;
        //! On the radio's clock.
        long double start;
    };

    //! The samples from a position on. Working from there makes rounding independent of d_base.
    antenna_spans buffered(int64_t from);
    int64_t buffer_end() const { return d_base + std::ssize(d_buffers[0]); }
    bool search_step();
    air_frame cut_frame();
    void demodulate(antenna_spans antennas, const air_timing& timing);
    uint64_t number_of(long double start);
    void discard_used();

    air_format d_format;
    framing d_mode;
    beacon_detector d_detector;
    ofdm d_ofdm;
    std::optional<equaliser> d_equaliser;
    //! Samples after a period's start that must be there before it is cut.
    int d_needed;

    // Positions count from the last restart. Each buffer begins at d_base.
    int64_t d_origin = 0;
    int64_t d_base = 0;
    std::vector<std::vector<sample>> d_buffers;
    std::vector<std::span<const sample>> d_spans;
    int64_t d_scan = 0;
    std::optional<int64_t> d_candidate;
    std::optional<beacon_estimate> d_pending;
    double d_clock_offset = 0;
    //! Recent beacons that lie whole periods apart.
    std::deque<sighting> d_sightings;

    std::vector<sample> d_frame;
    std::array<std::vector<float>, 2> d_means;
    counters d_counts;
};

} // namespace gr::ura
