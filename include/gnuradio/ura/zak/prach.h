// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

namespace gr::ura {

//! PRACH format 0 of LTE and NR: 3GPP TS 36.211 section 5.7, TS 38.211 section 6.3.3.
namespace prach {

inline constexpr int sequence_length = 839;
//! In Hz. The body lasts its reciprocal.
inline constexpr double subcarrier_spacing = 1250;
//! The prefix, as a share of the body.
inline constexpr double prefix_share = 3168.0 / 24576;
inline constexpr int preambles_per_cell = 64;

//! Where a signal's samples put the preamble.
struct band {
    double sample_rate = 30.72e6;
    //! Of the middle subcarrier, in Hz.
    double frequency_offset = 0;

    //! Samples in the body. Refuses a rate that does not make this even, or cannot hold the band.
    int body_length() const;
};

//! The DFT of a cyclically shifted root, scaled to modulus 1.
std::vector<sample> spectrum(int root, int cyclic_shift);

//! Prefix and body, of unit power.
std::vector<sample> preamble(int root, int cyclic_shift, const band& band);

//! A cell's 64 preambles, from its unrestricted set.
class cell
{
public:
    //! \param logical_root rootSequenceIndex. \param n_cs the step between cyclic shifts; 0 for
    //! none.
    cell(int logical_root, int n_cs);

    int n_cs() const { return d_n_cs; }
    int shifts_per_root() const { return d_n_cs == 0 ? 1 : sequence_length / d_n_cs; }
    //! The physical root and the cyclic shift of a preamble.
    std::pair<int, int> sequence(int index) const;

private:
    int d_logical_root;
    int d_n_cs;
};

} // namespace prach
} // namespace gr::ura
