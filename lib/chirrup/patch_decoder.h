// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirrup/patch_format.h>
#include <gnuradio/ura/core/code.h>

#include <stdexcept>

namespace gr::ura {

//! The samples of one patch: antenna `a` starts at `first + a * antenna_stride`.
struct patch_samples {
    const sample* first;
    size_t antenna_stride;
};

//! One user's share of a patch.
struct piece {
    placement primary;
    //! In the primary slot, at the first antenna.
    sample gain;
    //! Per sample and antenna.
    float power;
    float delay;
};

//! Another reading of a piece that came over several paths.
struct rival {
    //! Of the piece.
    uint32_t entry;
    placement where;
    float delay;
};

struct patch_result {
    //! Most trusted first.
    std::vector<piece> pieces;
    std::vector<rival> rivals;
    //! The energy that is left in each slot, per sample and antenna.
    std::vector<float> residual_power;
    //! How many independent complex values each of those is the mean of.
    float dimensions = 0;
    bool capped = false;
};

//! Finds the pieces in one patch. A known gain has been scaled to 1.
class patch_decoder
{
public:
    virtual ~patch_decoder() = default;
    virtual patch_result decode(patch_samples samples, effort level) = 0;

    //! Subtracts some of the last result's rivals in place of their pieces, and goes on.
    virtual patch_result resume(std::span<const rival> /*corrections*/, effort /*level*/)
    {
        throw std::logic_error("this decoder offers no rivals");
    }
};

} // namespace gr::ura
