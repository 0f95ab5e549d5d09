// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/basis.h>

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
    int cancel(const float* word,
               const simd::basis& gains,
               float least_energy,
               float* residual,
               float* model)
    {
        const size_t n = d_flat.size() / 2;
        simd::multiply_conjugate(word, residual, d_flat.data(), n);
        std::ranges::fill(d_gain, 0);
        int terms = 0;
        for (size_t term = 0; term < gains.size(); term++) {
            const sample sum = simd::correlate(gains[term], d_flat.data(), n);
            if (std::norm(sum) > least_energy * float(gains.length())) {
                simd::add_scaled(sum / float(gains.length()), gains[term], d_gain.data(), n);
                terms++;
            }
        }
        if (terms > 0) {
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
};

} // namespace gr::ura
