// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/basis.h>

#include <algorithm>

namespace gr::ura {

//! Subtracts a known word whose gain varies over time, as a sum of a basis's vectors.
class echo_canceller
{
public:
    explicit echo_canceller(size_t length) : d_flat(2 * simd::padded(length)), d_gain(d_flat.size())
    {
    }

    /*!
     * \brief Moves the word's echo from `residual` to `model`, if there is one, and returns the
     * number of terms that it took.
     *
     * Only terms with more than `least_energy` are taken, so that little of others' signals is.
     */
    int cancel(simd::split_view word,
               const simd::basis& gains,
               float least_energy,
               float* residual,
               float* model)
    {
        const size_t n = d_flat.size() / 2;
        simd::multiply_conjugate(word, residual, d_flat.data(), n);
        d_weights.resize(gains.size());
        gains.correlate_all(d_flat.data(), d_weights);
        int terms = 0;
        for (sample& weight : d_weights) {
            const bool is_taken = std::norm(weight) > least_energy * float(gains.length());
            weight = is_taken ? weight / float(gains.length()) : 0;
            terms += int(is_taken);
        }
        if (terms > 0) {
            gains.combine(d_weights, d_gain.data());
            // Under a word of uneven modulus the terms are not orthogonal, so the step is fitted.
            simd::multiply(word, d_gain.data(), d_gain.data(), n);
            const sample step = simd::correlate(d_gain.data(), residual, n) /
                                (simd::energy(d_gain.data(), n) + 1e-30F);
            simd::add_scaled(-step, d_gain.data(), residual, n);
            if (model != nullptr) {
                simd::add_scaled(step, d_gain.data(), model, n);
            }
        }
        return terms;
    }

private:
    simd::aligned_floats d_flat;
    simd::aligned_floats d_gain;
    std::vector<sample> d_weights;
};

} // namespace gr::ura
