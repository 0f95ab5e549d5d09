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
struct fragment {
    placement primary;
    //! In the primary slot, at the first antenna.
    sample gain;
    //! Per sample and antenna.
    float power;
    float delay;
};

//! Another chirp that a fragment may really be, if it came over several paths.
struct alternative {
    //! The fragment's index in the result.
    uint32_t entry;
    placement where;
    float delay;
};

struct patch_result {
    //! Most trusted first.
    std::vector<fragment> fragments;
    std::vector<alternative> alternatives;
    //! The energy that is left in each slot, per sample and antenna.
    std::vector<float> residual_power;
    //! How many independent complex values each of those is the mean of.
    float dimensions = 0;
    bool capped = false;
};

//! Finds the fragments in one patch. A known gain has been scaled to 1.
class patch_decoder
{
public:
    virtual ~patch_decoder() = default;
    virtual patch_result decode(patch_samples samples, effort level) = 0;

    //! Goes on with the last patch at a higher effort.
    virtual patch_result deepen(effort /*level*/)
    {
        throw std::logic_error("this decoder has one effort");
    }

    //! Subtracts some of the last result's alternatives in place of their fragments, and goes on.
    virtual patch_result resume(std::span<const alternative> /*corrections*/, effort /*level*/)
    {
        throw std::logic_error("this decoder offers no alternatives");
    }
};

} // namespace gr::ura
