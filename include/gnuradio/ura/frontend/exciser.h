// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>

#include <bitset>

namespace gr::ura {

/*!
 * \brief Cuts modulated neighbours out of a stretch of samples, in time and in frequency.
 *
 * It takes a short-time spectrum. A neighbour shows as a band that stands above the rest for a
 * millisecond or more, whereas the wanted signal is flat on such an average. Within that band, each
 * cell is weighed down by how far its own power exceeds the signal's. A chirp thus costs only the
 * cells that it passes through, and a burst only those while it lasts.
 */
class exciser
{
public:
    //! The samples between two spectra. The first is centred on sample 0.
    static constexpr int hop = 64;
    //! Equal parts of the whole spectrum, in the order of a DFT's bins, each centred on its bin.
    using bands = std::bitset<32>;

    exciser();

    /*!
     * \brief Cuts the neighbours out, in place.
     *
     * \param samples in the range of condition(). Their first and last 32 fade out.
     * \param suspects for each spectrum, the bands in which the caller knows of a neighbour. It
     * cuts those, and the skirts that fall away from them, and nothing else. There must be one for
     * each `hop` samples, rounded up.
     */
    void excise(std::span<sample> samples, std::span<const bands> suspects);

    //! The lowest weight that it gave this frequency (in cycles a sample) within these samples.
    float lowest_weight(double frequency, size_t first, size_t end) const;

private:
    void analyse(std::span<const sample> samples);
    //! Marks the cells whose band stands out, in an average that weighs each spectrum so.
    void mark_neighbours(std::span<const float> weights, std::span<const bands> suspects);
    //! Sets one spectrum's weights. False if all are 1.
    bool weigh(long time);
    //! Subtracts what one spectrum's weights remove.
    void subtract(long time, std::span<sample> samples);

    simd::fourier d_forward;
    simd::fourier d_inverse;
    std::vector<float> d_window;
    long d_times = 0;
    //! All are [time][bin].
    std::vector<sample> d_spectra;
    std::vector<float> d_powers;
    std::vector<uint8_t> d_marks;
    std::vector<float> d_weights;
};

} // namespace gr::ura
