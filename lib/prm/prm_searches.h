// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/prm/prm_codebook.h>

namespace gr::ura {

//! The paper's L, which it does not state.
inline constexpr int default_candidates = 4;

//! The paper's Algorithm 1, with this many candidate subsets of each rank.
std::unique_ptr<word_search> make_projective_search(const prm_codebook& book, int candidates);

//! The folding search on the subcubes, in the order of their energies, which bound their words'.
std::unique_ptr<word_search> make_subcube_search(const prm_codebook& book, int antennas);

} // namespace gr::ura
