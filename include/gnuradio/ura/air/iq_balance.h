// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/ofdm.h>

namespace gr::ura {

/*!
 * \brief Measures and removes a receiver's IQ image: a multiple of the signal's conjugate.
 *
 * The multiple is taken to be the same at every frequency. It is measured from each period alone,
 * and left in place unless it stands out from the error of the measurement.
 */
class iq_balance
{
public:
    explicit iq_balance(const air_format& format) : d_format(format), d_markers(air_format::marker)
    {
    }

    //! Corrects one antenna's period, which must be free of DC and tones. True if it had an image.
    bool correct(std::span<sample> period, const air_timing& timing, bool has_beacon);

private:
    struct estimate {
        sample ratio;
        float variance;
    };

    //! From the pseudo-variance of the slots, which would be 0 with no image.
    static estimate from_circularity(std::span<const sample> slots);
    //! From the two symbols of the beacon, which would show the same channel with no image.
    estimate from_beacon(std::span<const sample> period, const air_timing& timing);
    std::vector<sample> channel_difference(std::span<const sample> period,
                                           const air_timing& timing);

    air_format d_format;
    ofdm d_markers;
    std::vector<sample> d_mirrored;
};

} // namespace gr::ura
