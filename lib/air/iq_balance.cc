// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/iq_balance.h>

#include <Eigen/Core>

#include <algorithm>

namespace gr::ura {

namespace {

// What a good oscillator's phase wanders in one sample, in square radians: a linewidth of 0.1 Hz at
// 1 MS/s. A worse one shows in the beacon.
constexpr float phase_wander = 6e-7F;
// A trailer that is there, at an SNR at which an image matters, matches the beacon this well.
constexpr float least_trailer_match = 0.7F;
// Two estimates agree within this many variances, which fails by chance once in 400.
constexpr float agreeing_variances = 6;

} // namespace

void iq_balance::mirror(std::span<const sample> samples, double frequency)
{
    d_mirrored.resize(samples.size());
    std::ranges::transform(samples, d_mirrored.begin(),
                           [](sample each) { return std::conj(each); });
    if (frequency != 0) {
        simd::rotate(d_mirrored, 1, frequency, d_mirrored.data());
    }
}

std::vector<sample>
iq_balance::channel_of(sync_symbol which, std::span<const sample> period, const air_timing& timing)
{
    const int start =
        std::array{ air_format::up_start, air_format::down_start, d_format.trailer_start }.at(
            size_t(which));
    const auto entries =
        d_sync_symbols.demodulate({ period, timing.carrier_offset }, timing.position(start),
                                  air_format::sync_shape.prefix / 4);
    std::vector<sample> channel(entries.size());
    std::ranges::transform(entries, sync_entries(which), channel.begin(),
                           [](sample got, sample sent) { return got * std::conj(sent); });
    return channel;
}

std::vector<sample> iq_balance::channel_difference(std::span<const sample> period,
                                                   const air_timing& timing)
{
    std::vector<sample> difference = channel_of(sync_symbol::down, period, timing);
    std::ranges::transform(difference, channel_of(sync_symbol::up, period, timing),
                           difference.begin(), std::minus());
    return difference;
}

std::optional<double> iq_balance::exact_carrier_offset(std::span<const sample> period,
                                                       const air_timing& timing)
{
    using channel = Eigen::Vector<sample, air_format::sync_shape.subcarriers>;
    const channel first = channel::Map(channel_of(sync_symbol::down, period, timing).data());
    const channel last = channel::Map(channel_of(sync_symbol::trailer, period, timing).data());
    const sample correlation = first.dot(last);
    if (!(std::abs(correlation) > least_trailer_match * first.norm() * last.norm())) {
        return std::nullopt;
    }
    return timing.carrier_offset +
           std::arg(correlation) / (two_pi * (d_format.trailer_start - air_format::down_start));
}

iq_balance::estimate
iq_balance::from_beacon(std::span<const sample> period, const air_timing& timing, double frequency)
{
    mirror(period.first(size_t(timing.position(air_format::slots_start))), frequency);
    const std::vector<sample> direct = channel_difference(period, timing);
    const std::vector<sample> mirrored = channel_difference(d_mirrored, timing);
    std::complex<double> match = 0;
    double energy = 1e-30;
    for (size_t k = 0; k < direct.size(); k++) {
        match += std::complex<double>(std::conj(mirrored[k]) * direct[k]);
        energy += std::norm(mirrored[k]);
    }
    // Each subcarrier's own error counts, since a neighbour puts most of it on a few.
    const sample ratio(match / energy);
    double errors = 0;
    for (size_t k = 0; k < direct.size(); k++) {
        errors += double(std::norm(mirrored[k])) * std::norm(direct[k] - ratio * mirrored[k]);
    }
    return { ratio, float(errors / energy / energy) };
}

std::span<const sample> iq_balance::slots_of(std::span<const sample> period,
                                             const air_timing& timing) const
{
    return period.subspan(size_t(timing.start) + air_format::slots_start,
                          d_format.trailer_start - air_format::gap - air_format::slots_start);
}

void iq_balance::remove(std::span<sample> period, image found)
{
    mirror(period, found.frequency);
    std::ranges::transform(period, d_mirrored, period.begin(), [&](sample each, sample mirrored) {
        return each - found.ratio * mirrored;
    });
    d_removed.push_back(found);
}

sample iq_balance::corrected(sample value, size_t index) const
{
    for (const auto [ratio, frequency] : d_removed) {
        value -= ratio * std::conj(value) * phasor(frequency * double(index));
    }
    return value;
}

bool iq_balance::correct_receiver(std::span<sample> period,
                                  const air_timing& timing,
                                  estimate beacon)
{
    const estimate best = std::ranges::min(image_from_circularity(slots_of(period, timing)), beacon,
                                           {}, &estimate::variance);
    if (!best.is_clear()) {
        return false;
    }
    remove(period, { best.ratio, 0 });
    return true;
}

bool iq_balance::correct_sender(std::span<sample> period, const air_timing& timing, estimate beacon)
{
    // The image follows twice the carrier's phase, which is known at both ends of the period and
    // wanders in between.
    const auto carrier = beacon.is_clear() ? exact_carrier_offset(period, timing) : std::nullopt;
    if (!carrier) {
        return false;
    }
    const double frequency = 2 * *carrier;
    beacon.variance += 4 * phase_wander * float(d_format.period) / 6 * std::norm(beacon.ratio);

    const auto slots = slots_of(period, timing);
    estimate own = image_from_offset_circularity(slots, frequency);
    own.ratio *= phasor(-frequency * double(slots.data() - period.data()));
    // The beacon is far more exact if the phase has held, and the slots show whether it has.
    const bool has_held = std::norm(own.ratio - beacon.ratio) <= agreeing_variances * own.variance;
    const estimate best = has_held && beacon.is_clear() ? beacon : own;
    if (!best.is_clear()) {
        return false;
    }
    remove(period, { best.ratio, frequency });
    return true;
}

bool iq_balance::correct(std::span<sample> period, const air_timing& timing, bool has_beacon)
{
    d_removed.clear();
    if (!has_beacon) {
        return correct_receiver(period, timing, { 0, INFINITY });
    }
    const auto of_receiver = [&] { return from_beacon(period, timing, 0); };
    const auto of_sender = [&] { return from_beacon(period, timing, 2 * timing.carrier_offset); };
    // Under a small carrier offset each image looks much like the other, so the one that fits the
    // beacon better goes first.
    const estimate receiver = of_receiver();
    const estimate sender = of_sender();
    if (sender.variance < receiver.variance && correct_sender(period, timing, sender)) {
        correct_receiver(period, timing, of_receiver());
        return true;
    }
    if (correct_receiver(period, timing, receiver)) {
        correct_sender(period, timing, of_sender());
        return true;
    }
    return false;
}

} // namespace gr::ura
