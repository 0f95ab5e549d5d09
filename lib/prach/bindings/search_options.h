// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/prach/prach_search.h>

namespace gr::ura::python {

//! From the arguments that every search for preambles takes. With no offset, the band is found.
inline prach::search_options search_options_of(double sample_rate,
                                               std::optional<double> frequency_offset,
                                               const std::optional<prach::cell>& cell,
                                               std::optional<double> subframe_start,
                                               double false_alarm,
                                               int antennas)
{
    return { { sample_rate, frequency_offset.value_or(0) },
             antennas,
             cell,
             subframe_start,
             false_alarm,
             !frequency_offset };
}

} // namespace gr::ura::python
