// SPDX-License-Identifier: GPL-3.0-or-later
// A C entry to the kernel that Python does not expose, for walsh_hadamard.py.
#include <gnuradio/ura/simd/walsh_hadamard.h>

extern "C" void transform(float* data, int length, int batch, int batches)
{
    for (int i = 0; i < batches; i++) {
        gr::ura::simd::walsh_hadamard(data + size_t(i) * length * batch, length, batch);
    }
}
