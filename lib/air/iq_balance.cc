// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/air/iq_balance.h>

#include <algorithm>

namespace gr::ura {

namespace {

// An image is removed if its power is this many times the variance of its estimate. With no image
// that happens in one period of 100,000.
constexpr float least_image_evidence = 11.5F;
// From -6 dB on it is no imbalance but a dead I or Q channel, which this cannot mend.
constexpr float largest_image = 0.5F;
// Each block of this length counts the same whatever its power, so that no one user dominates.
constexpr size_t circularity_block = 64;
// With fewer blocks their scatter does not tell the variance.
constexpr int fewest_circularity_blocks = 64;

} // namespace

iq_balance::estimate iq_balance::from_circularity(std::span<const sample> slots)
{
    sample sum = 0;
    float squares = 0;
    int count = 0;
    for (size_t at = 0; at + circularity_block <= slots.size(); at += circularity_block) {
        sample pseudo_variance = 0;
        float variance = 0;
        for (const sample each : slots.subspan(at, circularity_block)) {
            pseudo_variance += each * each;
            variance += std::norm(each);
        }
        if (variance > 0) {
            sum += pseudo_variance / variance;
            squares += std::norm(pseudo_variance / variance);
            count++;
        }
    }
    if (count < fewest_circularity_blocks) {
        return { 0, INFINITY };
    }
    // An image of ratio r gives the circularity coefficient 2 r / (1 + |r|^2).
    const sample coefficient = sum / float(count);
    const float scatter = squares / float(count) - std::norm(coefficient);
    return { coefficient / (1 + std::sqrt(std::max(0.0F, 1 - std::norm(coefficient)))),
             scatter / float(4 * count) };
}

std::vector<sample> iq_balance::channel_difference(std::span<const sample> period,
                                                   const air_timing& timing)
{
    std::vector<sample> difference(air_format::marker.subcarriers);
    for (const auto& [which, start] : { std::pair(marker::up, air_format::up_start),
                                        { marker::down, air_format::down_start } }) {
        const auto entries =
            d_markers.demodulate({ period, timing.carrier_offset }, timing.position(start),
                                 air_format::marker.prefix / 4);
        for (size_t k = 0; k < difference.size(); k++) {
            difference[k] = entries[k] * std::conj(marker_entries(which)[k]) - difference[k];
        }
    }
    return difference;
}

iq_balance::estimate iq_balance::from_beacon(std::span<const sample> period,
                                             const air_timing& timing)
{
    d_mirrored.resize(size_t(timing.position(air_format::slots_start)));
    std::ranges::transform(period.first(d_mirrored.size()), d_mirrored.begin(),
                           [](sample each) { return std::conj(each); });
    const std::vector<sample> direct = channel_difference(period, timing);
    const std::vector<sample> mirrored = channel_difference(d_mirrored, timing);
    std::complex<double> match = 0;
    double direct_energy = 0;
    double mirrored_energy = 1e-30;
    for (size_t k = 0; k < direct.size(); k++) {
        match += std::complex<double>(std::conj(mirrored[k]) * direct[k]);
        direct_energy += std::norm(direct[k]);
        mirrored_energy += std::norm(mirrored[k]);
    }
    const double left = direct_energy - std::norm(match) / mirrored_energy;
    return { sample(match / mirrored_energy),
             float(left / double(direct.size()) / mirrored_energy) };
}

bool iq_balance::correct(std::span<sample> period, const air_timing& timing, bool has_beacon)
{
    // The markers are left out, since they are not circular.
    estimate best = from_circularity(
        period.subspan(size_t(timing.start) + air_format::slots_start,
                       d_format.trailer_start - air_format::gap - air_format::slots_start));
    if (has_beacon) {
        best = std::ranges::min(best, from_beacon(period, timing), {}, &estimate::variance);
    }
    if (!(std::norm(best.ratio) > least_image_evidence * best.variance &&
          std::abs(best.ratio) < largest_image)) {
        return false;
    }
    std::ranges::for_each(period,
                          [ratio = best.ratio](sample& each) { each -= ratio * std::conj(each); });
    return true;
}

} // namespace gr::ura
