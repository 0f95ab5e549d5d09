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
// The mean cosine of the phase step between the two pilot symbols, for carrier offsets within 50 Hz
// at 1 MS/s.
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
    // |a|^2 + |b|^2 + 2 c Re(a b*) weighs the two symbols' profiles a and b. It is a sum of the
    // powers of a + b and a - b.
    constexpr std::array<float, 2> weights{ (1 + pilot_coherence) / 2, (1 - pilot_coherence) / 2 };
    std::vector<peak> peaks;
    std::array<sample, 2 * n> matched;
    // Twice over, so that no zone wraps.
    std::vector<float> strengths(size_t(2) * bins);
    for (Eigen::Index cover = 0; cover < d_covers.cols(); cover++) {
        std::fill_n(strengths.begin(), bins, 0);
        for (Eigen::Index antenna = 0; antenna < pilots.cols(); antenna++) {
            simd::multiply({ &pilots(0, antenna), 2 * n }, &d_covers(0, cover), matched.data());
            const auto first = Eigen::ArrayXcf::Map(matched.data(), n);
            const auto second = Eigen::ArrayXcf::Map(&matched[n], n);
            auto input = Eigen::ArrayXcf::Map(d_transform.input().data(), n);
            input = first + second;
            simd::add_powers(d_transform.run(), weights[0], strengths.data());
            input = first - second;
            simd::add_powers(d_transform.run(), weights[1], strengths.data());
        }
        if (!(Eigen::ArrayXf::Map(strengths.data(), bins).maxCoeff() * unit > least_strength)) {
            continue;
        }
        std::copy_n(strengths.begin(), bins, strengths.begin() + bins);
        for (int ramp = 0; ramp < subframe::ramps; ramp++) {
            const auto zone = std::span(strengths).subspan(d_zones.at(ramp), d_zone_bins);
            if (Eigen::ArrayXf::Map(zone.data(), d_zone_bins).maxCoeff() * unit > least_strength) {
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
