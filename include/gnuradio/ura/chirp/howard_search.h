// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/binary_chirp.h>
#include <gnuradio/ura/simd/split.h>

#include <optional>

namespace gr::ura {

//! |WHT(conj(z[a]) z[a ^ shift])| of a split vector. `work` holds another.
void shift_spectrum(const float* z, size_t length, size_t shift, float* work, float* magnitudes);

/*!
 * \brief Howard, Calderbank and Searle's chirp reconstruction, with CHIRRUP's tree search.
 *
 * This is findPb (Algorithm 2 of the CHIRRUP paper). P is found row by row by shift-and-multiply,
 * depth first over the best few candidates of each row, until the dechirped spectrum has a peak
 * that stands out.
 */
class howard_search
{
public:
    struct result {
        binary_chirp chirp;
        //! The least-squares gain of the chirp.
        sample gain;
        //! The peak over the root mean square of the rest of the spectrum.
        float prominence;
    };

    //! `children` and `prominence` are the paper's c and alpha.
    howard_search(int m, bool real, int children, float prominence);

    //! Searches a split vector. `leaves` is a budget, which falls by one for each P that is tested.
    std::optional<result> find(const float* z, int64_t& leaves);

private:
    std::optional<result> explore(const float* z, binary_chirp chirp, int bit, int64_t& leaves);
    std::optional<result> test(const float* z, binary_chirp chirp);

    int d_m;
    size_t d_length;
    bool d_real;
    int d_children;
    float d_prominence;
    simd::aligned_floats d_work;
    //! [bit][f, g][N]. They depend on the input alone, so each is computed once.
    simd::aligned_floats d_spectra;
};

} // namespace gr::ura
