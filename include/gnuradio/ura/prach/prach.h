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
//! In seconds.
inline constexpr double subframe_time = 1e-3;
inline constexpr int preambles_per_cell = 64;
//! The carrier offset that a search tells from a delay, in subcarriers either way: the guard band.
inline constexpr int max_carrier_offset = 12;

//! Where a signal's samples put the preamble.
struct band {
    double sample_rate = 30.72e6;
    //! Of the middle subcarrier, in Hz.
    double frequency_offset = 0;

    //! The even number nearest to the samples in the body. Refuses a rate that cannot hold the
    //! band.
    int nearest_body_length() const;
    //! The same, but it also refuses a rate at which that is not exact.
    int body_length() const;
};

//! The DFT of a cyclically shifted root, scaled to modulus 1.
std::vector<sample> spectrum(int root, int cyclic_shift);

//! The steps of the sequence by which a carrier offset of one subcarrier seems to delay a root.
//! It is the root's inverse modulo the length, so each is the other's.
int delay_of_one_subcarrier(int root);

//! Prefix and body, of unit power.
std::vector<sample> preamble(int root, int cyclic_shift, const band& band);

//! A cell's 64 preambles, from its unrestricted set.
class cell
{
public:
    //! \param logical_root rootSequenceIndex. \param n_cs the step between cyclic shifts; 0 for
    //! none.
    cell(int logical_root, int n_cs);

    //! Its physical roots, in the order of their preambles.
    std::vector<int> roots() const;
    int logical_root() const { return d_logical_root; }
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
