// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>
#include <gnuradio/ura/core/stream_decoder.h>
#include <gnuradio/ura/frontend/band_notcher.h>
#include <gnuradio/ura/frontend/impulse_blanker.h>
#include <gnuradio/ura/frontend/tone_canceller.h>

#include <array>

namespace gr::ura {

//! The three Zadoff-Chu symbols of a period.
enum class sync_symbol : uint8_t { up, down, trailer };

const std::vector<sample>& sync_entries(sync_symbol which);

// Their names in gr-ura 0.2.
using marker = sync_symbol;
inline const std::vector<sample>& marker_entries(marker which) { return sync_entries(which); }

struct beacon_estimate {
    air_timing timing;
    //! Per sample, within the beacon's band.
    double snr_db;
    //! The same at each antenna alone, as a ratio.
    std::vector<double> antenna_snrs{};
};

/*!
 * \brief Finds and measures beacons in stretches of samples. No call depends on an earlier one.
 *
 * The beacon is a rising and a falling chirp. A carrier offset only moves a chirp's correlation
 * peak, so one filter finds the first under any offset; it moves the second's peak the other way,
 * which tells the offset from the time. All tests are relative to each antenna's own energy in
 * the stretch, once its tones are removed. Where that shows no clear beacon, the detector looks
 * again without the stretch's impulses and neighbours.
 */
class beacon_detector
{
public:
    //! The positions that one scan() tests.
    static constexpr int scan_step = air_format::sync_shape.body;
    //! The samples that measure() may read on either side of the symbols. The largest carrier
    //! offset moves a scan's guess by 64 samples, and multipath by half a prefix more.
    static constexpr int reach = 112;

    //! \param false_alarm the chance of a false beacon in a million samples of white noise.
    beacon_detector(int antennas, double false_alarm);

    //! Where a period may start, if its first body begins within the first step. Reads two steps.
    std::optional<long> scan(antenna_spans samples);

    //! Whether the last scan found a band far above the rest, which was no steady tone.
    bool was_notched() const { return d_was_notched; }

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
        //! [antenna][tap]: the power, as a share of the symbol's energy at that antenna.
        std::vector<float> shares;
        //! Each antenna's weight over that energy. Those that hear the symbol best count most.
        std::vector<float> weights;
        //! The weighted mean of the antennas' shares.
        std::vector<float> power;
    };

    //! How many samples late a trailer is, and how well it matches there.
    struct trailer_estimate {
        double drift;
        double snr_db;
    };

    std::span<sample> stretch(size_t antenna);
    void load(antenna_spans samples, long first, size_t length);
    void cancel_tones();
    //! In place of cancel_tones(), which it undoes: blanks the stretch's impulses and notches its
    //! neighbours. True if it had any.
    bool remove_interference();
    //! The rising chirp's matched filter over one antenna's stretch, as shares of the energy. It
    //! removes what disturbs the filter first.
    void match(std::span<sample> samples, std::span<float> shares);
    //! Sets d_power and d_spectral_power, and gives the spectrum.
    std::span<sample> analyse(std::span<const sample> samples);
    std::optional<beacon_estimate> measure_stretch(bool mirrored);
    //! Against the beacon's profile in d_first.
    std::optional<trailer_estimate>
    measure_trailer(double expected, double carrier_offset, int limit);
    void correlate(sync_symbol which, double start, double carrier_offset, profile& out);

    size_t d_antennas;
    float d_threshold;
    ofdm d_ofdm;
    simd::tone_canceller d_tones;
    impulse_blanker d_blanker;
    band_notcher d_notcher;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    //! The conjugate spectrum of the rising chirp, over two steps.
    std::vector<sample> d_filter;
    //! [antenna][d_length]: the stretch, scaled and without its mean.
    std::vector<sample> d_stretch;
    //! The same before cancel_tones().
    std::vector<sample> d_with_tones;
    size_t d_length = 0;
    bool d_was_notched = false;
    std::vector<float> d_power;
    std::vector<float> d_spectral_power;
    profile d_first;
    profile d_second;
};

} // namespace gr::ura
