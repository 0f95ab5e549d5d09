// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/subtracted_users.h"
#include <gnuradio/ura/chirp/distortion_test.h>

namespace gr::ura {

//! Chooses which of the subtracted users are reported. The others are too weak, fail the CRC, or
//! are a tone, a duplicate or the distortion of a stronger user.
class report_filter
{
public:
    //! `threshold` is the log-likelihood ratio that a user needs to be reported.
    report_filter(residuals& slots, float threshold);

    //! Writes their fragments to `result`, with what is left in the slots. Returns their indices.
    std::vector<uint32_t> report(subtracted_users& users, patch_result& result);

private:
    bool is_distortion(subtracted_users& users, const user_estimate& user);

    residuals& d_residuals;
    float d_threshold;
    distortion_test d_distortion_test;
};

} // namespace gr::ura
