// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <string>
#include <vector>

namespace gr::ura {

struct channel_path {
    //! In seconds.
    double delay;
    //! In Hz.
    double doppler;
    sample gain;
};

/*!
 * \brief The paths of the power delay profile "flat", "epa", "veh-a" or "etu".
 *
 * Each gain is the path's root-mean-square amplitude, and the powers sum to 1.
 */
std::vector<channel_path> profile_paths(const std::string& profile);

} // namespace gr::ura
