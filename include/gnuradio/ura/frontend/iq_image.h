// SPDX-License-Identifier: GPL-3.0-or-later
// Measuring an IQ image, which is a multiple of the signal's conjugate, in any circular signal.
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

struct image_estimate {
    //! The image of a sample x is ratio conj(x).
    sample ratio;
    float variance;

    //! Whether it stands out from the error of its measurement, and is small enough to remove.
    bool is_clear() const;
};

//! From the samples' pseudo-variance, which would be 0 with no image.
image_estimate image_from_circularity(std::span<const sample> samples);

//! The same for an image that is offset by `frequency` cycles a sample, and is only in the signal.
image_estimate image_from_offset_circularity(std::span<const sample> samples, double frequency);

} // namespace gr::ura
