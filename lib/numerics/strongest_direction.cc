// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/numerics/strongest_direction.h>
#include <gnuradio/ura/simd/split.h>

#include <algorithm>
#include <numeric>

namespace gr::ura::simd {

float strongest_share(std::span<const float* const> slots, size_t antennas, size_t length)
{
    // A direction twice as strong as the rest gains 4^5 on them, from a start of 1 in 64 antennas.
    constexpr int iterations = 5;
    std::vector<float> energies(antennas);
    for (const float* slot : slots) {
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            energies[antenna] += energy(slot + 2 * length * antenna, length);
        }
    }
    const float total = std::reduce(energies.begin(), energies.end());
    std::vector<sample> direction(antennas);
    direction[std::ranges::max_element(energies) - energies.begin()] = 1;
    aligned_floats beam(2 * length);
    float share = 0;
    for (int iteration = 0; iteration < iterations && total > 0; iteration++) {
        std::vector<sample> next(antennas);
        for (const float* slot : slots) {
            std::ranges::fill(beam, 0);
            for (size_t antenna = 0; antenna < antennas; antenna++) {
                add_scaled(std::conj(direction[antenna]), slot + 2 * length * antenna, beam.data(),
                           length);
            }
            for (size_t antenna = 0; antenna < antennas; antenna++) {
                next[antenna] +=
                    correlate(beam.data(), slot + 2 * length * antenna, length) / total;
            }
        }
        share = std::sqrt(std::transform_reduce(next.begin(), next.end(), 0.0F, std::plus(),
                                                [](sample each) { return std::norm(each); }));
        if (!(share > 0)) {
            return 0;
        }
        std::ranges::transform(next, direction.begin(), [=](sample each) { return each / share; });
    }
    return share;
}

} // namespace gr::ura::simd
