// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/ramp_search.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>

namespace gr::ura::sparse {

namespace {

// With two bins a sample, a peak between bins loses at most 0.9 dB.
constexpr int oversampling = 2;
constexpr int bins = oversampling * subframe::subcarriers;
// A zone begins this many samples early, and must end before the next.
constexpr double early = 1;
constexpr double longest_delay = 19;
// The mean cosine of the turn between the two pilot symbols, for carriers within 50 Hz at 1 MS/s.
constexpr float pilot_coherence = 0.84F;

//! In bins. A rising phase ramp is a negative delay.
double place_of(int ramp) { return double(bins) * (subframe::ramps - ramp) / subframe::ramps; }

} // namespace

ramp_search::ramp_search(const sparse_polar_code& code, double max_delay)
    : d_transform(bins, simd::fourier::inverse)
{
    require_range("max_delay", max_delay, 0, longest_delay);
    d_zone_bins = int(std::ceil((max_delay + 2 * early) * oversampling));
    const uint32_t per_cover = code.parameters().subframes * subframe::ramps;
    d_covers.resize(subframe::pilot_length, (code.pointers() + per_cover - 1) / per_cover);
    for (Eigen::Index cover = 0; cover < d_covers.cols(); cover++) {
        d_covers.col(cover) =
            Eigen::ArrayXcf::Map(code.cover(cover).data(), d_covers.rows()).conjugate();
    }
    for (int ramp = 0; ramp < subframe::ramps; ramp++) {
        d_zones.at(ramp) = int(std::ceil(place_of(ramp) - early * oversampling));
    }
}

std::vector<ramp_search::peak>
ramp_search::find(const Eigen::ArrayXXcf& pilots, float noise, float least_strength)
{
    constexpr size_t n = subframe::subcarriers;
    const float unit = 1 / (noise * n * (1 + pilot_coherence));
    std::vector<peak> peaks;
    std::vector<sample> first(bins);
    // Twice over, so that no zone wraps.
    std::vector<float> strengths(size_t(2) * bins);
    for (Eigen::Index cover = 0; cover < d_covers.cols(); cover++) {
        std::fill_n(strengths.begin(), bins, 0);
        for (Eigen::Index antenna = 0; antenna < pilots.cols(); antenna++) {
            const auto profile = [&](size_t symbol) {
                simd::multiply({ &pilots(Eigen::Index(symbol * n), antenna), n },
                               &d_covers(Eigen::Index(symbol * n), cover),
                               d_transform.input().data());
                return d_transform.run();
            };
            std::ranges::copy(profile(0), first.begin());
            const auto second = profile(1);
            for (size_t bin = 0; bin < bins; bin++) {
                const sample a = first[bin];
                const sample b = second[bin];
                strengths[bin] += a.real() * (a.real() + 2 * pilot_coherence * b.real()) +
                                  a.imag() * (a.imag() + 2 * pilot_coherence * b.imag()) +
                                  b.real() * b.real() + b.imag() * b.imag();
            }
        }
        std::copy_n(strengths.begin(), bins, strengths.begin() + bins);
        for (int ramp = 0; ramp < subframe::ramps; ramp++) {
            const auto zone = std::span(strengths).subspan(d_zones.at(ramp), d_zone_bins);
            if (std::ranges::count_if(
                    zone, [=](float each) { return each * unit > least_strength; }) > 0) {
                const double bin = d_zones.at(ramp) + peak_position(zone) - place_of(ramp);
                peaks.push_back({ uint32_t(cover * subframe::ramps + ramp),
                                  float(bin / oversampling), std::ranges::max(zone) * unit });
            }
        }
    }
    std::ranges::stable_sort(peaks, std::greater(), &peak::strength);
    return peaks;
}

} // namespace gr::ura::sparse
