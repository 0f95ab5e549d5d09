// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prm_residual.h"
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

#include <Eigen/Cholesky>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

// The limiter's knee, over a slot's median power. Noise passes it nearly unchanged.
constexpr float limiter_knee = 3;
// Conditioned samples are near 1, so this is 120 dB down: it stands for noise where there is none.
constexpr float least_noise = 1e-12F;
// The first guess is on a grid this much finer than a sample, and than a cycle a frame.
constexpr size_t delay_oversampling = 4;
constexpr size_t offset_oversampling = 2;
// Terms of a response's polynomial, enough for paths within three samples of their middle. One is
// kept if it explains this many times what it would of noise.
constexpr int response_terms = 12;
constexpr double response_term_price = 4;
// The slot's mean noise counts as this many samples beside a word's own, which may be only two.
constexpr float slot_noise_weight = 2;
// Gains and response are fitted in turn, this often for a new user.
constexpr int first_fits = 3;

} // namespace

prm_residual::prm_residual(const prm_code& code, int antennas, double max_delay)
    : d_code(code),
      d_length(code.slot_length()),
      d_antennas(antennas),
      d_max_delay(max_delay),
      d_samples(2 * d_antennas * code.frame_length()),
      d_limited(d_samples.size()),
      d_limited_is_stale(code.slot_count()),
      d_polynomials(d_length),
      d_over_delays(delay_oversampling * d_length, simd::fourier::inverse),
      d_over_offsets(offset_oversampling * code.slot_count(), simd::fourier::forward),
      d_words(2 * d_length * code.words_per_message()),
      d_noise(code.words_per_message()),
      d_variances(d_noise.size()),
      d_work(8 * d_length),
      d_powers(d_length)
{
    d_polynomials.add_polynomials(0, std::min(response_terms, int(d_length) / 4));
}

void prm_residual::load(std::span<const sample> frame)
{
    for (uint32_t slot = 0; slot < d_limited_is_stale.size(); slot++) {
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            simd::split(&frame[antenna * d_code.frame_length() + slot * d_length], d_length,
                        at(slot, antenna));
        }
    }
    std::ranges::fill(d_limited_is_stale, 1);
}

const float* prm_residual::limited(uint32_t slot)
{
    float* out = &d_limited[slot * d_antennas * 2 * d_length];
    if (std::exchange(d_limited_is_stale[slot], 0) == 0) {
        return out;
    }
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        simd::powers_of(at(slot, antenna), d_length, antenna > 0, d_powers.data());
    }
    std::ranges::copy(d_powers, d_work.begin());
    const float knee =
        limiter_knee * quantile(std::span(d_work).first(d_length), 0.5) + least_noise;
    float total = least_noise;
    for (float& each : d_powers) {
        total += each / (each + knee);
        each = 1 / std::sqrt(each + knee);
    }
    const float scale = std::sqrt(float(d_length) / total);
    for (size_t part = 0; part < 2 * d_antennas; part++) {
        const float* from = at(slot, 0) + part * d_length;
        for (size_t n = 0; n < d_length; n++) {
            out[part * d_length + n] = from[n] * d_powers[n] * scale;
        }
    }
    return out;
}

void prm_residual::synthesize(const prm_user& user)
{
    for (size_t position = 0; position < user.words.size(); position++) {
        d_code.book().synthesize(user.words[position], word(position));
    }
}

void prm_residual::acquire(prm_user& user)
{
    // Each word's correlation at each delay, as [antenna][delay][position].
    const auto early = size_t(std::ceil(delay_margin * delay_oversampling));
    const size_t delays = size_t(d_max_delay * delay_oversampling) + 2 * early + 1;
    const size_t count = user.words.size();
    std::vector<sample> sums(d_antennas * delays * count);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        for (size_t position = 0; position < count; position++) {
            simd::multiply_conjugate(word(position),
                                     limited(user.slots[position]) + 2 * d_length * antenna,
                                     d_work.data(), d_length);
            simd::interleave(d_work.data(), d_length, d_over_delays.input().data());
            const auto profile = d_over_delays.run();
            for (size_t delay = 0; delay < delays; delay++) {
                sums[(antenna * delays + delay) * count + position] =
                    profile[(delay + profile.size() - early) % profile.size()];
            }
        }
    }
    // The coherent sum tells delays apart that one word cannot, and the sum of powers stands when
    // the phase is not steady. For a steady user the two are equal.
    std::vector<float> scores(delays);
    std::vector<double> offsets(delays);
    std::vector<float> powers(d_over_offsets.size());
    for (size_t delay = 0; delay < delays; delay++) {
        std::ranges::fill(powers, 0);
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            for (size_t position = 0; position < count; position++) {
                const sample sum = sums[(antenna * delays + delay) * count + position];
                d_over_offsets.input()[user.slots[position]] = sum;
                scores[delay] += std::norm(sum);
            }
            std::ranges::transform(powers, d_over_offsets.run(), powers.begin(),
                                   [](float sum, sample each) { return sum + std::norm(each); });
        }
        scores[delay] += std::ranges::max(powers) / float(count);
        offsets[delay] = peak_position(powers) / double(powers.size());
    }
    std::ranges::fill(d_over_offsets.input(), 0);
    const double best = peak_position(scores);
    user.delay = (best - double(early)) / delay_oversampling;
    user.carrier_offset = offsets[std::lround(best)];
}

void prm_residual::add(const prm_user& user, size_t antenna, float sign)
{
    const prm_user::antenna_channel& channel = user.channels[antenna];
    for (size_t position = 0; position < user.words.size(); position++) {
        simd::multiply(word(position), channel.response.data(), d_work.data(), d_length);
        simd::add_scaled(sign * channel.gains[position], d_work.data(),
                         at(user.slots[position], antenna), d_length);
        d_limited_is_stale[user.slots[position]] = 1;
    }
}

void prm_residual::measure_gains(prm_user& user, size_t antenna)
{
    prm_user::antenna_channel& channel = user.channels[antenna];
    const auto n = float(d_length);
    for (size_t position = 0; position < user.words.size(); position++) {
        const float* y = at(user.slots[position], antenna);
        simd::multiply(word(position), channel.response.data(), d_work.data(), d_length);
        const float energy = simd::energy(d_work.data(), d_length) + least_noise;
        channel.gains[position] = simd::correlate(d_work.data(), y, d_length) / energy;
        const float explained = std::norm(channel.gains[position]) * energy;

        const auto points =
            float(1 << d_code.book().support_of(uint64_t(user.words[position] / d_length)).rank);
        simd::multiply_conjugate(word(position), y, d_work.data(), d_length);
        const float on_word = simd::energy(d_work.data(), d_length) * points / n - explained;
        const float on_slot = simd::energy(y, d_length) - explained;
        // Single precision leaves about a millionth of what was explained.
        d_noise[position] = std::max(0.0F, on_word + slot_noise_weight * on_slot / n) /
                                (points - 1 + slot_noise_weight) +
                            1e-6F * explained / n + least_noise;
        d_variances[position] = d_noise[position] / energy;
    }
}

void prm_residual::smooth_gains(prm_user& user, size_t antenna)
{
    std::vector<sample>& gains = user.channels[antenna].gains;
    float& scatter = user.channels[antenna].scatter;
    const size_t count = gains.size();
    const auto weight = [&](size_t position) {
        return 1 / double(d_variances[position] + scatter);
    };
    std::vector<sample> carrier(count);
    std::complex<double> mean;
    const auto fit_mean = [&] {
        double total = 0;
        mean = 0;
        for (size_t i = 0; i < count; i++) {
            carrier[i] = phasor(user.carrier_offset * user.slots[i]);
            mean += weight(i) * std::complex<double>(gains[i] * std::conj(carrier[i]));
            total += weight(i);
        }
        mean /= total;
        return total;
    };

    // One of Newton's steps on the carrier offset. Each antenna takes its share of the way.
    const double total = fit_mean();
    double centre = 0;
    for (size_t i = 0; i < count; i++) {
        centre += weight(i) * user.slots[i] / total;
    }
    double slope = 0;
    double curvature = 1e-30;
    for (size_t i = 0; i < count; i++) {
        const double time = user.slots[i] - centre;
        slope += weight(i) * time * (gains[i] * std::conj(carrier[i] * sample(mean))).imag();
        curvature += weight(i) * time * time * std::norm(mean);
    }
    const double limit = 0.25 / d_code.slot_count();
    user.carrier_offset +=
        std::clamp(slope / curvature / two_pi, -limit, limit) / double(d_antennas);
    fit_mean();

    // The scatter is what the gains' departures hold beyond their own errors (maximum likelihood,
    // by one fixed-point step), and a Wiener filter keeps that share of each departure.
    double excess = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        carrier[i] *= sample(mean);
        excess += weight(i) * weight(i) * (std::norm(gains[i] - carrier[i]) - d_variances[i]);
        squares += weight(i) * weight(i);
    }
    scatter = float(std::max(0.0, excess / squares));
    for (size_t i = 0; i < count; i++) {
        gains[i] = carrier[i] + (gains[i] - carrier[i]) * float(scatter * weight(i));
    }
}

void prm_residual::fit_response(prm_user& user, size_t antenna)
{
    prm_user::antenna_channel& channel = user.channels[antenna];
    float* const product = d_work.data();
    float* const seen = product + 2 * d_length;
    float* const weights = seen + 2 * d_length;
    float* const ramp = weights + 2 * d_length;
    std::fill_n(seen, 4 * d_length, 0);
    for (size_t position = 0; position < user.words.size(); position++) {
        const sample gain = channel.gains[position];
        simd::multiply_conjugate(word(position), at(user.slots[position], antenna), product,
                                 d_length);
        simd::add_scaled(std::conj(gain) / d_noise[position], product, seen, d_length);
        simd::multiply_conjugate(word(position), word(position), product, d_length);
        simd::add_scaled(std::norm(gain) / d_noise[position], product, weights, d_length);
    }
    simd::delay_response(user.delay, d_length, ramp);
    simd::multiply_conjugate(ramp, seen, seen, d_length);

    // Weighted least squares on polynomials. A word of low rank may miss whole parts of the band,
    // so a ridge says that no term is much above 1, or better known than single precision allows.
    using square = Eigen::Matrix<std::complex<double>, -1, -1, 0, response_terms, response_terms>;
    using column = Eigen::Matrix<std::complex<double>, -1, 1, 0, response_terms, 1>;
    const auto tried = long(d_polynomials.size());
    square gram = square::Zero(tried, tried);
    column terms(tried);
    for (long i = 0; i < tried; i++) {
        terms[i] = simd::correlate(d_polynomials[i], seen, d_length);
        simd::multiply(d_polynomials[i], weights, product, d_length);
        for (long j = 0; j <= i; j++) {
            gram(i, j) = simd::correlate(d_polynomials[j], product, d_length).real();
        }
    }
    gram.diagonal().tail(tried - 1).array() += 1 + 1e-5 * gram(0, 0).real();
    gram(0, 0) += 1e-30;
    const square lower = gram.llt().matrixL();
    lower.triangularView<Eigen::Lower>().solveInPlace(terms);
    long kept = 1;
    double profit = 0;
    for (long term = 1; term < tried; term++) {
        profit += std::norm(terms[term]) - response_term_price;
        if (profit > 0) {
            kept = term + 1;
            profit = 0;
        }
    }
    terms.tail(tried - kept).setZero();
    lower.adjoint().triangularView<Eigen::Upper>().solveInPlace(terms);

    const double size = terms.norm();
    if (!(size > 0 && std::isfinite(size))) {
        return;
    }
    std::ranges::fill(channel.response, 0);
    for (long term = 0; term < kept; term++) {
        simd::add_scaled(sample(terms[term] / size), d_polynomials[term], channel.response.data(),
                         d_length);
    }
    simd::multiply(ramp, channel.response.data(), channel.response.data(), d_length);
    std::ranges::for_each(channel.gains, [&](sample& each) { each *= float(size); });
    channel.scatter *= float(size * size);
}

void prm_residual::fit(prm_user& user)
{
    sample slope = 0;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        add(user, antenna, 1);
        measure_gains(user, antenna);
        smooth_gains(user, antenna);
        fit_response(user, antenna);
        add(user, antenna, -1);

        const auto& [response, gains, scatter] = user.channels[antenna];
        const auto at_bin = [&, &h = response](size_t n) { return sample(h[n], h[d_length + n]); };
        for (size_t n = 1; n < d_length; n++) {
            slope += std::norm(gains[0]) * std::conj(at_bin(n)) * at_bin(n - 1);
        }
    }
    // The response's mean delay, which the next fit takes as its middle.
    if (slope != sample()) {
        user.delay = std::arg(slope) * double(d_length) / two_pi;
    }
}

void prm_residual::subtract(prm_user& user)
{
    synthesize(user);
    acquire(user);
    user.channels.assign(
        d_antennas, { simd::aligned_floats(2 * d_length), std::vector<sample>(user.words.size()) });
    for (prm_user::antenna_channel& channel : user.channels) {
        simd::delay_response(user.delay, d_length, channel.response.data());
    }
    for (int round = 0; round < first_fits; round++) {
        fit(user);
    }
}

void prm_residual::refit(prm_user& user)
{
    synthesize(user);
    fit(user);
}

} // namespace gr::ura
