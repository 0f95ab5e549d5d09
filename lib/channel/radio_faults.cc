// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/radio_faults.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/numerics/fourier.h>

#include <algorithm>

namespace gr::ura {

namespace {

constexpr int most_tones = 16;
// In cycles. Any phases would do that put the image and the DC offset on neither axis.
constexpr double image_phase = 0.11;
constexpr double dc_phase = 0.37;

} // namespace

phase_noise::phase_noise(double linewidth, uint64_t seed)
    : d_step(std::sqrt(two_pi * linewidth)),
      d_random(seed)
{
}

void phase_noise::skip(int64_t count)
{
    // The real part of a unit complex Gaussian has a variance of one half.
    d_phase += d_step * std::sqrt(2 * double(count)) * d_random.gaussian().real();
    d_phase = std::remainder(d_phase, two_pi);
}

void phase_noise::apply(std::span<sample> samples)
{
    if (d_step == 0) {
        return;
    }
    for (sample& each : samples) {
        d_phase += d_step * std::numbers::sqrt2 * d_random.gaussian().real();
        each *= std::polar(1.0F, float(d_phase));
    }
    d_phase = std::remainder(d_phase, two_pi);
}

void add_iq_image(std::span<sample> samples, sample image_gain)
{
    for (sample& each : samples) {
        each += image_gain * std::conj(each);
    }
}

void saturate(std::span<sample> samples, float limit)
{
    // The model's smoothness is 2, which is usual for the amplifiers of small radios.
    for (sample& each : samples) {
        const double drive = std::norm(std::complex<double>(each) / double(limit));
        each *= float(1 / std::sqrt(std::sqrt(1 + drive * drive)));
    }
}

front_end::front_end(const front_end_faults& faults,
                     double sample_rate,
                     double reference,
                     uint64_t seed)
    : front_end(faults, sample_rate, reference, seed, seed, 0)
{
}

front_end::front_end(const front_end_faults& faults,
                     double sample_rate,
                     double reference,
                     uint64_t seed,
                     uint64_t band_seed,
                     int antenna)
    : d_faults(faults),
      d_sample_rate(sample_rate),
      d_reference(reference),
      d_band(faults.band, sample_rate, reference, band_seed, antenna),
      d_oscillator(faults.linewidth / sample_rate, seed)
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    require_range("carrier_offset", faults.carrier_offset, -sample_rate / 2, sample_rate / 2);
    require_range("the receiver's linewidth", faults.linewidth, 0, sample_rate / 100);
    require_range("the number of tones", faults.tones.size(), 0, most_tones);
    for (const tone& each : faults.tones) {
        require_range("a tone's frequency", each.frequency, -sample_rate / 2, sample_rate / 2);
        require_range("a tone's level in dB", each.level_db, -200, 100);
    }
    require_range("gain_step_db", faults.gain_step_db, 0, 60);
    require_range("gain_step_interval", faults.gain_step_interval, 1 / sample_rate, 1e6);
    require_range("the receiver's image_db", faults.image_db.value_or(0), -200, 0);
    require_range("dc_db", faults.dc_db.value_or(0), -200, 100);
    require_range("full_scale_db", faults.full_scale_db.value_or(0), -100, 100);
    require_range("adc_bits", faults.adc_bits, 0, 24);
    require(faults.adc_bits == 0 || faults.full_scale_db,
            "adc_bits needs full_scale_db, the level at which the converter clips");
}

float front_end::amplitude(double level_db) const
{
    return float(d_reference * std::sqrt(from_db(level_db)));
}

sample front_end::carrier(double frequency, int64_t index) const
{
    return phasor(
        double(std::fmod(static_cast<long double>(index) * frequency / d_sample_rate, 1)));
}

void front_end::step_gain(int64_t first, std::span<sample> samples) const
{
    const int64_t interval = std::llround(d_faults.gain_step_interval * d_sample_rate);
    const auto lowered = float(std::sqrt(from_db(-d_faults.gain_step_db)));
    for (sample& each : samples) {
        each *= first++ / interval % 2 == 0 ? 1 : lowered;
    }
}

void front_end::convert(double full_scale_db, std::span<sample> samples) const
{
    const float rail = amplitude(full_scale_db);
    const float step = std::ldexp(2 * rail, -d_faults.adc_bits);
    const auto convert_part = [&](float part) {
        // A mid-rise converter, whose 2^adc_bits levels lie evenly about 0.
        return d_faults.adc_bits == 0 ? std::clamp(part, -rail, rail)
                                      : std::clamp((std::floor(part / step) + 0.5F) * step,
                                                   step / 2 - rail, rail - step / 2);
    };
    for (sample& each : samples) {
        each = { convert_part(each.real()), convert_part(each.imag()) };
    }
}

void front_end::apply(int64_t first, std::span<sample> samples)
{
    d_band.add(first, samples);
    if (const double offset = d_faults.carrier_offset; offset != 0) {
        simd::rotate(samples, carrier(offset, first), offset / d_sample_rate, samples.data());
    }
    d_oscillator.apply(samples);
    for (const auto [frequency, level_db] : d_faults.tones) {
        d_tone.assign(samples.size(), amplitude(level_db));
        simd::rotate(d_tone, carrier(frequency, first), frequency / d_sample_rate, d_tone.data());
        std::ranges::transform(samples, d_tone, samples.begin(), std::plus());
    }
    if (d_faults.gain_step_db > 0) {
        step_gain(first, samples);
    }
    if (d_faults.image_db) {
        add_iq_image(samples, float(std::sqrt(from_db(*d_faults.image_db))) * phasor(image_phase));
    }
    if (d_faults.dc_db) {
        const sample dc = amplitude(*d_faults.dc_db) * phasor(dc_phase);
        std::ranges::for_each(samples, [=](sample& each) { each += dc; });
    }
    if (d_faults.full_scale_db) {
        convert(*d_faults.full_scale_db, samples);
    }
}

} // namespace gr::ura
