// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/frontend/iq_image.h>

namespace gr::ura {

/*!
 * \brief Measures and removes IQ images: multiples of the signal's conjugate.
 *
 * The receiver's image is mirrored about the receiver's centre. That of the beacon's sender is
 * mirrored about its own carrier, so it is offset by twice the carrier offset. Each multiple is
 * taken to be the same at every frequency. It is measured from each period alone, and left in place
 * unless it stands out from the error of the measurement.
 */
class iq_balance
{
public:
    explicit iq_balance(const air_format& format)
        : d_format(format),
          d_sync_symbols(air_format::sync_shape)
    {
    }

    //! Corrects one antenna's period, which must be free of DC and tones. True if it had an image.
    bool correct(std::span<sample> period, const air_timing& timing, bool has_beacon);

    //! What that call would have made of this value, had it stood at `index`.
    sample corrected(sample value, size_t index) const;

private:
    //! The image at sample n is ratio conj(x) exp(2 pi i frequency n).
    struct image {
        sample ratio;
        double frequency;
    };

    using estimate = image_estimate;

    //! Both remove one image, and say whether it was there. They take what the beacon shows of it.
    bool correct_receiver(std::span<sample> period, const air_timing& timing, estimate beacon);
    bool correct_sender(std::span<sample> period, const air_timing& timing, estimate beacon);

    void remove(std::span<sample> period, image found);

    //! The slots alone, since the synchronisation symbols are not circular.
    std::span<const sample> slots_of(std::span<const sample> period,
                                     const air_timing& timing) const;
    //! From the two symbols of the beacon, which would show the same channel with no image.
    estimate
    from_beacon(std::span<const sample> period, const air_timing& timing, double frequency);
    //! Sets d_mirrored to the samples' conjugates, shifted by `frequency` cycles a sample.
    void mirror(std::span<const sample> samples, double frequency);
    //! From the phase between the beacon and the trailer, if that is there.
    std::optional<double> exact_carrier_offset(std::span<const sample> period,
                                               const air_timing& timing);
    //! What one synchronisation symbol shows at each of its subcarriers.
    std::vector<sample>
    channel_of(sync_symbol which, std::span<const sample> period, const air_timing& timing);
    std::vector<sample> channel_difference(std::span<const sample> period,
                                           const air_timing& timing);

    air_format d_format;
    ofdm d_sync_symbols;
    std::vector<sample> d_mirrored;
    //! Those that the last call removed, in order.
    std::vector<image> d_removed;
};

} // namespace gr::ura
