// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

namespace gr::ura {

//! n (n + 1) / 2 modulo an odd `length`.
constexpr int triangular(int64_t n, int length) { return int(n * (n + 1) / 2 % length); }

//! x[n] = exp(-i pi root n (n + 1) / length), for an odd length. The phase is reduced exactly.
inline std::vector<sample> zadoff_chu(int root, int length)
{
    std::vector<sample> sequence(length);
    for (int n = 0; n < length; n++) {
        sequence[n] = phasor(-double(int64_t(root) * triangular(n, length) % length) / length);
    }
    return sequence;
}

} // namespace gr::ura
