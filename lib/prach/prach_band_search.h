// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prach/prach_estimator.h"
#include "prach/prach_root_screen.h"
#include <gnuradio/ura/prach/prach_search.h>

#include <deque>

namespace gr::ura::prach {

//! A sighting, and the energy that it explains.
struct weighed_sighting {
    sighting what;
    double energy;
};

//! Finds the preambles in one band, by successive cancellation. Its times count from its first
//! sample.
class band_search
{
public:
    band_search(const search_options& options, bool middle_is_known);

    void set_false_alarm(double false_alarm);

    //! Appends the preambles that these samples settle.
    void push(std::span<const std::span<const sample>> samples,
              std::vector<weighed_sighting>& found);
    void finish(std::vector<weighed_sighting>& found);

private:
    struct candidate : estimator::estimate {
        //! Where its peak seemed to be before the whole carrier offset was known.
        double apparent_phase;
        double energy;
    };

    //! Examines every window whose samples are all there.
    void advance(std::vector<weighed_sighting>& found);
    std::vector<int> screened_roots();
    std::vector<correlator::peak> ranked_peaks();
    void examine(std::vector<weighed_sighting>& found);
    std::optional<candidate> confirm(const correlator::peak& peak);
    bool is_leftover(const candidate& what) const;
    sighting describe(const candidate& what, double snr) const;

    search_options d_options;
    baseband d_samples;
    correlator d_correlator;
    estimator d_estimator;
    std::vector<int> d_roots;
    float d_threshold = 0;
    //! Without it, every root is correlated.
    std::optional<root_screen> d_screen;
    //! Of the next window's preamble: its subframe's start if that is known.
    double d_next;
    std::deque<candidate> d_recent;
};

} // namespace gr::ura::prach
