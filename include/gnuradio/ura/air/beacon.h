// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>
#include <gnuradio/ura/simd/tone_canceller.h>

#include <array>

namespace gr::ura {

//! The three Zadoff-Chu symbols of a period.
enum class marker : uint8_t { up, down, trailer };

const std::vector<sample>& marker_entries(marker which);

//! The same stretch of samples from each antenna.
using antenna_spans = std::span<const std::span<const sample>>;

struct beacon_estimate {
    air_timing timing;
    //! Per sample, within the beacon's band.
    double snr_db;
};

/*!
 * \brief Finds and measures beacons in stretches of samples. It keeps nothing between calls.
 *
 * The beacon is a rising and a falling chirp. A carrier offset only moves a chirp's correlation
 * peak, so one filter finds the first under any offset; it moves the second's peak the other way,
 * which tells the offset from the time. All tests are relative to the stretch's own energy,
 * once its tones are removed.
 */
class beacon_detector
{
public:
    //! The positions that one scan() tests.
    static constexpr int scan_step = air_format::marker.body;
    //! The samples that measure() may read on either side of the symbols. The largest carrier
    //! offset moves a scan's guess by 64 samples, and multipath by half a prefix more.
    static constexpr int reach = 112;

    //! \param false_alarm the chance of a false beacon in a million samples of white noise.
    beacon_detector(int antennas, double false_alarm);

    //! Where a period may start, if its first body begins within the first step. Reads two steps.
    std::optional<long> scan(antenna_spans samples);

    /*!
     * \brief The beacon of a period that starts near sample `reach`, if there is one.
     *
     * \param mirrored look at the conjugates of the samples, as if I and Q had been swapped.
     */
    std::optional<beacon_estimate> measure(antenna_spans samples, bool mirrored = false);

    //! The clock offset that the trailer shows, if it is there.
    std::optional<double>
    measure_clock(antenna_spans samples, const air_timing& timing, int trailer_start);

    //! How far the trailer may have drifted, in samples.
    static int drift_limit(int trailer_start) { return 2 + int(max_clock_offset * trailer_start); }

private:
    //! A symbol's correlation with its own sequence, on a grid of half samples about the middle.
    struct profile {
        std::vector<sample> taps;
        //! Summed over antennas, as a share of the symbol's energy.
        std::vector<float> power;
    };

    void load(antenna_spans samples, long first, size_t length);
    void cancel_tones();
    //! The rising chirp's matched filter over the stretch. False if a tone holds much of the
    //! energy.
    bool match(std::span<float> matched);
    void correlate(marker which, double start, double carrier_offset, profile& out);

    size_t d_antennas;
    float d_threshold;
    ofdm d_ofdm;
    simd::tone_canceller d_tones;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    //! The conjugate spectrum of the rising chirp, over two steps.
    std::vector<sample> d_filter;
    //! [antenna][d_length]: the stretch, scaled and without its mean.
    std::vector<sample> d_stretch;
    size_t d_length = 0;
    std::vector<float> d_power;
    profile d_first;
    profile d_second;
};

} // namespace gr::ura
