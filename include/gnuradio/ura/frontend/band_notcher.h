// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>

namespace gr::ura {

/*!
 * \brief Weighs down the bands of a short stretch that stand far above the rest of its spectrum.
 *
 * One filter serves the whole stretch. That suits the search for a known symbol whose own spectrum
 * is flat, such as a chirp, which the exciser would take for a neighbour.
 */
class band_notcher
{
public:
    //! \param longest the most samples that notch() is given.
    explicit band_notcher(size_t longest);

    //! A quick test of a spectrum's powers for whether notch() may have anything to do.
    static bool is_uneven(std::span<const float> powers);

    //! True if it changed the samples. They must be in the range of condition().
    bool notch(std::span<sample> samples);

private:
    simd::fourier d_forward;
    simd::fourier d_inverse;
    std::vector<float> d_powers;
};

//! Fades both ends in and out, so that a strong neighbour does not splatter where it is cut off.
void taper_ends(std::span<sample> samples, size_t length);

} // namespace gr::ura
