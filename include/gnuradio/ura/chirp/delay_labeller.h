// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! \file
//! The names under which delay_resolver.h was first released.

#include <gnuradio/ura/chirp/delay_resolver.h>

namespace gr::ura {

using labelling = chirp_hypothesis;

struct delay_labeller : delay_resolver {
    using delay_resolver::delay_resolver;

    std::span<const labelling> label(const chirp_guess& guess, const float* z, int count)
    {
        return resolve(guess, z, count);
    }
};

} // namespace gr::ura
