// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/kaiser.h"
#include <gnuradio/ura/numerics/interpolator.h>

#include <volk/volk.h>

#include <array>
#include <vector>

namespace gr::ura::simd {

namespace {

// The nearest of so many fractions is off by 1/2048 of a sample at most, which is 58 dB down at the
// edge of a band that fills four fifths of the rate.
constexpr int phases = 1024;
// VOLK 2.5 loads the taps as aligned even in its unaligned kernel.
struct alignas(64) filter : std::array<float, size_t(2) * interpolator_reach> {
};

//! A sinc under a Kaiser window, for each fraction of a sample.
std::vector<filter> make_filters()
{
    // By Kaiser's formulas this gives 72 dB, for which 24 taps need a transition of a fifth of the
    // rate.
    constexpr double beta = 7;
    std::vector<filter> filters(phases + 1);
    for (int phase = 0; phase <= phases; phase++) {
        for (int tap = 0; tap < 2 * interpolator_reach; tap++) {
            const double x = tap + 1 - interpolator_reach - double(phase) / phases;
            filters[phase][tap] = float(kaiser_sinc(x, interpolator_reach, beta));
        }
    }
    return filters;
}

const std::vector<filter>& filter_bank()
{
    static const std::vector<filter> filters = make_filters();
    return filters;
}

} // namespace

std::span<const float> interpolator_taps(double fraction)
{
    return filter_bank().at(std::lround(fraction * phases));
}

void interpolate(std::span<const sample> in, double start, double step, std::span<sample> out)
{
    const std::vector<filter>& filters = filter_bank();
    for (size_t n = 0; n < out.size(); n++) {
        const int64_t fine = std::llrint((start + double(n) * step) * phases);
        volk_32fc_32f_dot_prod_32fc_u(&out[n], &in[fine / phases + 1 - interpolator_reach],
                                      filters[fine % phases].data(), 2 * interpolator_reach);
    }
}

} // namespace gr::ura::simd
