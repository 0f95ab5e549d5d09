// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prach/prach_correlator.h"

namespace gr::ura::prach {

//! Baseband samples in one step of the sequence.
inline constexpr double chip = double(baseband::body) / sequence_length;

/*!
 * \brief Measures the carrier offset and start of a preamble that was found, and names it.
 *
 * A carrier offset of whole subcarriers gives the same correlation as a delay, and a delay the same
 * as another cyclic shift. Only the edges tell them apart: those of the band, and those of the
 * burst. Where the preamble is too weak to show its edges, the likeliest answer stands: no offset,
 * and a delay within the cell's zone.
 */
class estimator
{
public:
    struct estimate {
        correlator::peak peak;
        //! Of the prefix.
        double start;
        std::optional<int> index{};
    };

    //! \param middle_is_known otherwise no carrier offset is likelier than another.
    estimator(correlator& correlator,
              int antennas,
              const std::optional<cell>& cell,
              bool middle_is_known)
        : d_correlator(correlator),
          d_antennas(antennas),
          d_cell(cell),
          d_middle_is_known(middle_is_known)
    {
    }

    //! Finds the fraction of a subcarrier at which a root peaks highest, and leaves that window
    //! open.
    correlator::peak tune(int root, int64_t window);

    //! Completes what tune() gave. With `subframe`, preambles start soon after that position.
    estimate resolve(const correlator::peak& tuned, int64_t window, std::optional<double> subframe);

private:
    //! For each whole offset from the lowest, the likelihood in nats that the band lies there.
    std::vector<float> band_edge_likelihoods(const correlator::peak& tuned);
    //! Minus the logarithm of the chance of a carrier offset, in subcarriers.
    double price_of_offset(double frequency) const;
    //! Minus the logarithm of the chance of coming this many steps after the subframe's start.
    double price_of_delay(double steps) const;

    correlator& d_correlator;
    int d_antennas;
    std::optional<cell> d_cell;
    bool d_middle_is_known;
};

} // namespace gr::ura::prach
