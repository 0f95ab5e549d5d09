// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/zak/zc_preambles.h>

namespace gr::ura {

//! The whole delay-Doppler shifts that a detector searches, their weights, and its thresholds.
class shift_window
{
public:
    struct shift {
        int delay;
        int doppler;
        float weight;
    };

    //! \param weighted by the power that each shift can expect; otherwise all alike.
    shift_window(const zc_preambles& code, const decoder_options& options, bool weighted);

    //! Delays run from 0 to this, and Dopplers as far either way.
    int last_delay() const { return d_last_delay; }
    int last_doppler() const { return d_last_doppler; }
    //! By delay, then by Doppler.
    const std::vector<shift>& shifts() const { return d_shifts; }

    //! What a root's weighted energy must exceed, in units of the noise in one shift.
    float threshold(int root) const { return d_thresholds[root]; }

    //! Under this root a delay of k is a Doppler shift of root x k: do two shifts coincide?
    bool is_ambiguous(int root) const;

private:
    //! The weights, with those of coinciding shifts added up.
    std::vector<double> merged_weights(int root) const;

    int d_length;
    int d_last_delay;
    int d_last_doppler;
    std::vector<shift> d_shifts;
    std::vector<float> d_thresholds;
};

} // namespace gr::ura
