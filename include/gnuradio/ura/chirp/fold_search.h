// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/binary_chirp.h>
#include <gnuradio/ura/simd/fixed_point_scans.h>
#include <gnuradio/ura/simd/split.h>

namespace gr::ura {

//! The breadth of a search. A scan tries every row of 16 shifts; surplus scans are ignored.
struct search_width {
    //! Scans for the first fold.
    int first_scans;
    //! The best first folds that are each followed down to a chirp.
    int starts;
    //! Scans for each later fold.
    int scans;
};

struct chirp_guess {
    //! Under an unknown delay only its rows are settled: see delay_resolver.
    binary_chirp chirp;
    //! The factors that turn `chirp` into the word that was found; all 1 without delay.
    bit_phases phases;
    //! The part of the input's energy that lies along that word.
    float energy;
};

/*!
 * \brief Finds binary chirps in noise and in each other, by folding (see simd/fold.h).
 *
 * A chirp of length N shows a peak under each of the N - 1 shifts, with noise that differs from
 * shift to shift. So the strongest peak over many shifts is far likelier to be true than the
 * strongest under one, and following the best few beats a wide beam over a fixed order of bits.
 *
 * A delay puts a phase on each index bit, small on the low bits. The search tries a few coarse
 * delays, under which the low bits keep their quarter turns, and first folds each high bit with
 * a free phase.
 */
class fold_search
{
public:
    //! For inputs [antenna][2][2^m].
    fold_search(int m, bool real, int antennas = 1, double max_delay = 0);

    //! Ranks first folds, and returns how many of them descend() can start from.
    int rank_starts(const float* z, const search_width& width);

    //! Follows the strongest folds from one start; `z` is as it was for rank_starts().
    chirp_guess descend(const float* z, int start, const search_width& width);

    //! The strongest guess over all starts.
    chirp_guess best(const float* z, const search_width& width);

private:
    struct scan {
        uint16_t first_shift;
        uint16_t count;
    };
    struct start {
        simd::fold_choice choice;
        int coarse_delay;
    };

    std::vector<scan> scans_of(int bits) const;
    simd::fold_input input_of(const float* z, int bits) const;
    const float* undelayed(const float* z, int coarse_delay);
    //! Calls `visit` with the strongest row of each shift in these scans that beats `least`.
    //! With `only_best`, it may leave out all but each scan's strongest.
    template <class Visit>
    void run_scans(const simd::fold_input& input,
                   std::span<const scan> scans,
                   const float& least,
                   bool only_best,
                   const Visit& visit);
    simd::fold_choice strongest_fold(const simd::fold_input& input, int bits, int scans);

    int d_m;
    bool d_real;
    size_t d_antennas;
    //! The low index bits, whose phases a coarse delay settles.
    int d_coherent_bits;
    //! Empty if there is no delay.
    std::vector<bit_phases> d_coarse_delays;
    //! [coarse delay][2][N]
    simd::aligned_floats d_ramps;
    //! [coarse delay][antenna][2][N]
    simd::aligned_floats d_undelayed;
    //! By the index bits that are left.
    std::vector<std::vector<scan>> d_scans;
    std::vector<start> d_starts;
    simd::aligned_floats d_scratch;
    //! The input of the scans at hand in 16 bits, and their workspace.
    simd::aligned_integers d_fixed;
    simd::aligned_integers d_fixed_scratch;
    //! The levels of one descent, one after the other.
    simd::aligned_floats d_folded;
};

} // namespace gr::ura
