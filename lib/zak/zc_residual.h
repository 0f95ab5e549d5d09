// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numerics/echo_canceller.h"
#include "zak/shift_window.h"

#include <numeric>

namespace gr::ura {

//! One root that was found, and what was subtracted for it.
struct zc_user {
    int root = 0;
    //! Within the window, when last subtracted.
    float energy = 0;
    //! The complex dimensions that its fit took.
    int terms = 0;
    bool is_distortion = false;
    //! It is above the noise in each sample, so it is fitted with the wide shifts.
    bool is_strong = false;
    //! How many delays before and after the window hold terms, and whether the tails do.
    int early_reach = 0;
    int late_reach = 0;
    bool has_tails = false;
    //! [antenna][2][padded length]
    simd::aligned_floats model;
};

//! What is left of a frame once the users found so far are subtracted; one root at a time.
class zc_residual
{
public:
    zc_residual(int length, int antennas, const shift_window& window);

    void load(std::span<const sample> frame);
    //! One antenna's samples; valid until the next call.
    std::span<const sample> samples(int antenna);

    //! Per sample, counting all that is left as noise.
    float noise_power() const;

    //! 1 for noise, and more as what is left gathers at a few moments or frequencies.
    float peakiness();

    //! Correlates the root's shifts with what is left, and returns their weighted energy over its
    //! threshold.
    float margin_of(int root);

    // These are about the root that was last weighed.
    float energy() const { return std::reduce(d_energies.begin(), d_energies.end()); }
    //! Whether its peak is one line of the comb that a root with a common factor leaves.
    bool is_comb_line();
    void subtract(zc_user& user);
    void describe(detection& found);

    //! Improves the fit of a strong user that stays subtracted, after others' fits have changed.
    void refine(zc_user& user);

    void restore(const zc_user& user) { add(user, 1); }
    //! Undoes restore().
    void resubtract(const zc_user& user) { add(user, -1); }

private:
    float* antenna_of(simd::aligned_floats& vectors, int antenna) const
    {
        return &vectors[2 * d_padded * antenna];
    }
    void select(int root);
    //! The selected root under a whole delay. Its padding holds further samples, not zeros.
    simd::split_view delayed(int delay) const;
    //! One of the shapes that a fractional delay leaks into; index 0 must be asked for first.
    simd::split_view tail(int index);
    //! Moves from the residual to the user's model the terms of one word that stand out of `noise`.
    int cancel(simd::split_view word, const simd::basis& dopplers, float noise, zc_user& user);
    //! Does so at each delay that the user reaches, and gives the number of terms.
    int sweep(zc_user& user, float noise);
    //! The energy of a shift that may lie outside the window.
    float energy_at(int delay, const float* tone);
    void add(const zc_user& user, int sign);
    void measure();

    int d_length;
    size_t d_padded;
    int d_antennas;
    const shift_window& d_window;
    //! Doppler shifts around the window: for weak users, and with tails for strong ones.
    simd::basis d_near_dopplers;
    simd::basis d_wide_dopplers;
    //! The same in frequency, for delays. Its last vectors are the tails.
    simd::basis d_wide_delays;
    //! For each prime factor q of the length, tones of length / q cycles and their multiples.
    std::vector<simd::basis> d_combs;
    std::vector<sample> d_unit_circle;
    std::vector<int> d_triangular;
    echo_canceller d_canceller;
    simd::fourier d_forward;
    simd::fourier d_inverse;

    simd::aligned_floats d_left;
    float d_energy = 0;
    float d_floor = 0;
    int d_terms = 0;

    int d_root = 0;
    //! Its real and its imaginary parts, each twice over and then padded.
    std::array<std::vector<float>, 2> d_sequence;
    //! By shift: the energy over antennas, and the gain at the first.
    std::vector<float> d_energies;
    std::vector<sample> d_gains;
    size_t d_strongest = 0;
    //! Its spectrum, from the first tail() on.
    std::span<const sample> d_spectrum;
    std::vector<sample> d_sums;
    simd::aligned_floats d_word;
    simd::aligned_floats d_flat;
    std::vector<sample> d_interleaved;
};

} // namespace gr::ura
