// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/zc_residual.h"
#include <gnuradio/ura/coding/zadoff_chu.h>

#include <numeric>
#include <utility>

namespace gr::ura {

namespace {

// Shifts beyond the window that are fitted for a weak user, and for a strong one.
constexpr int near_margin = 1;
constexpr int wide_margin = 4;
// Without pulse shaping a fractional shift leaks as 1/k into all others. Those tails are the jump
// at the edge of the period or band, so a few polynomials hold them down to -60 dB.
constexpr int tails = 3;
// From this SNR what lies beyond the near shifts matters.
constexpr float strong_snr = 1;
// A term is fitted if it holds this many times the noise.
constexpr float term_price = 4;
// Terms are chosen for being large, so each takes more than its share of the noise.
constexpr int noise_per_term = 2;
// What lies 50 dB under the input is left by the fits themselves.
constexpr float floor_share = 1e-5F;
// A peak is a line of a comb if the other lines hold this share of it, and this many times the
// noise.
constexpr float comb_share = 0.15F;
constexpr float comb_excess = 3;

// Sweeps of one fit go on while they change the noise by this share, up to this number.
constexpr float settled_change = 0.1F;
constexpr int most_fit_sweeps = 4;

simd::basis tones(int length, int first, int last)
{
    simd::basis all(length);
    for (int cycles = first; cycles <= std::min(last, first + length - 1); cycles++) {
        all.add_tone(cycles);
    }
    return all;
}

//! From the energies at a peak and beside it, how far a sinc's true peak is from there.
float fraction(float before, float peak, float after)
{
    const float larger = std::sqrt(std::max(before, after));
    return std::copysign(larger / (larger + std::sqrt(peak) + 1e-30F), after - before);
}

} // namespace

zc_residual::zc_residual(int length, int antennas, const shift_window& window)
    : d_length(length),
      d_padded(simd::padded(length)),
      d_antennas(antennas),
      d_window(window),
      d_near_dopplers(
          tones(length, -window.last_doppler() - near_margin, window.last_doppler() + near_margin)),
      d_wide_dopplers(
          tones(length, -window.last_doppler() - wide_margin, window.last_doppler() + wide_margin)),
      d_wide_delays(tones(length, -window.last_delay() - wide_margin, wide_margin)),
      d_canceller(length),
      d_forward(length, simd::fourier::forward),
      d_inverse(length, simd::fourier::inverse),
      d_left(2 * d_padded * antennas),
      d_sequence{ std::vector<float>(length + d_padded), std::vector<float>(length + d_padded) },
      d_energies(window.shifts().size()),
      d_gains(d_energies.size()),
      d_sums(d_near_dopplers.size()),
      d_word(2 * d_padded),
      d_flat(2 * d_padded),
      d_interleaved(d_padded)
{
    d_wide_dopplers.add_polynomials(1, tails);
    d_wide_delays.add_polynomials(1, tails);
    for (int n = 0; n < length; n++) {
        d_unit_circle.push_back(phasor(-double(n) / length));
        d_triangular.push_back(triangular(n, length));
    }
    for (int prime = 3, rest = length; rest > 1 && prime < length; prime += 2) {
        if (rest % prime == 0) {
            simd::basis& comb = d_combs.emplace_back(length);
            for (const int multiple : { -2, -1, 1, 2 }) {
                comb.add_tone(multiple * (length / prime));
            }
        }
        while (rest % prime == 0) {
            rest /= prime;
        }
    }
}

void zc_residual::load(std::span<const sample> frame)
{
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        simd::split_padded(frame.subspan(size_t(antenna) * d_length, d_length),
                           antenna_of(d_left, antenna));
    }
    measure();
    d_floor = floor_share * d_energy + 1e-20F;
    d_terms = 0;
}

void zc_residual::measure() { d_energy = simd::energy(d_left.data(), d_left.size() / 2); }

std::span<const sample> zc_residual::samples(int antenna)
{
    simd::interleave(antenna_of(d_left, antenna), d_padded, d_interleaved.data());
    return std::span(d_interleaved).first(d_length);
}

float zc_residual::noise_power() const
{
    const int dimensions = d_length * d_antennas;
    return (d_energy + d_floor) /
           float(std::max(dimensions - noise_per_term * d_terms, dimensions / 4));
}

float zc_residual::peakiness()
{
    // Gaussian noise has a kurtosis of 2.
    const auto of = [](std::span<const sample> values) {
        double squares = 1e-300;
        double fourths = 0;
        for (const sample each : values) {
            const double power = std::norm(each);
            squares += power;
            fourths += power * power;
        }
        return float(fourths / squares / squares * double(values.size()) / 2);
    };
    const auto left = samples(0);
    return std::max(of(left), of(d_forward.run(left)));
}

void zc_residual::select(int root)
{
    if (std::exchange(d_root, root) == root) {
        return;
    }
    // Lemire's remainder by multiplication. The sequence is symmetric, so half of it is computed.
    const uint64_t reciprocal = UINT64_MAX / d_length + 1;
    for (int n = 0; n <= d_length / 2; n++) {
        const uint64_t fraction = reciprocal * (uint64_t(root) * d_triangular[n]);
        const sample value = d_unit_circle[((fraction >> 16) + 1) * d_length >> 48];
        d_sequence[0][n] = d_sequence[0][d_length - 1 - n] = value.real();
        d_sequence[1][n] = d_sequence[1][d_length - 1 - n] = value.imag();
    }
    for (std::vector<float>& part : d_sequence) {
        std::copy_n(part.begin(), d_length, part.begin() + d_length);
    }
}

simd::split_view zc_residual::delayed(int delay) const
{
    const int first = (d_length - delay % d_length) % d_length;
    return { &d_sequence[0][first], &d_sequence[1][first] };
}

simd::split_view zc_residual::tail(int index)
{
    const float* shape = d_wide_delays[d_wide_delays.size() - 1 - index];
    if (index == 0) {
        std::transform(d_sequence[0].begin(), d_sequence[0].begin() + d_length,
                       d_sequence[1].begin(), d_forward.input().begin(),
                       [](float re, float im) { return sample(re, im); });
        d_spectrum = d_forward.run();
    }
    for (int bin = 0; bin < d_length; bin++) {
        const int from_lowest = bin + d_length / 2 - (bin > d_length / 2 ? d_length : 0);
        d_inverse.input()[bin] = d_spectrum[bin] *
                                 sample(shape[from_lowest], shape[d_padded + from_lowest]) /
                                 float(d_length);
    }
    simd::split_padded(d_inverse.run(), d_word.data());
    return { d_word.data(), &d_word[d_padded] };
}

float zc_residual::margin_of(int root)
{
    select(root);
    std::ranges::fill(d_energies, 0);
    const size_t dopplers = 2 * d_window.last_doppler() + 1;
    for (int delay = 0; delay <= d_window.last_delay(); delay++) {
        const simd::split_view word = delayed(delay);
        for (int antenna = d_antennas - 1; antenna >= 0; antenna--) {
            simd::multiply_conjugate(word, antenna_of(d_left, antenna), d_flat.data(), d_padded);
            d_near_dopplers.correlate_all(d_flat.data(), d_sums);
            for (size_t i = 0; i < dopplers; i++) {
                const sample sum = d_sums[(i + near_margin) % d_sums.size()];
                d_energies[delay * dopplers + i] += std::norm(sum) / float(d_length);
                d_gains[delay * dopplers + i] = sum / float(d_length);
            }
        }
    }
    // Of shifts that coincide, the slight pull of the weights picks the likelier.
    float weighted = 0;
    float highest = -1;
    for (size_t i = 0; i < d_energies.size(); i++) {
        const float weight = d_window.shifts()[i].weight;
        weighted += weight * d_energies[i];
        if (const float rank = d_energies[i] * (1 + 0.01F * weight); rank > highest) {
            highest = rank;
            d_strongest = i;
        }
    }
    return weighted / (noise_power() * d_window.threshold(root));
}

float zc_residual::energy_at(int delay, const float* tone)
{
    const simd::split_view word = delayed(delay);
    simd::multiply(word, tone, d_flat.data(), d_padded);
    float energy = 0;
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        energy += std::norm(simd::correlate(d_flat.data(), antenna_of(d_left, antenna), d_padded));
    }
    return energy / float(d_length);
}

bool zc_residual::is_comb_line()
{
    const shift_window::shift peak = d_window.shifts()[d_strongest];
    const float* tone = d_near_dopplers[(peak.doppler + d_window.last_doppler() + near_margin) %
                                        d_near_dopplers.size()];
    return std::ranges::any_of(d_combs, [&](const simd::basis& comb) {
        float mean = 0;
        for (size_t line = 0; line < comb.size(); line++) {
            auto* moved = reinterpret_cast<float*>(d_interleaved.data());
            simd::multiply(tone, comb[line], moved, d_padded);
            mean += energy_at(peak.delay, moved) / float(comb.size());
        }
        return mean > std::max(comb_share * d_energies[d_strongest],
                               comb_excess * noise_power() * float(d_antennas));
    });
}

int zc_residual::cancel(simd::split_view word,
                        const simd::basis& dopplers,
                        float noise,
                        zc_user& user)
{
    int terms = 0;
    for (int antenna = 0; antenna < d_antennas; antenna++) {
        terms += d_canceller.cancel(word, dopplers, term_price * noise, antenna_of(d_left, antenna),
                                    antenna_of(user.model, antenna));
    }
    return terms;
}

int zc_residual::sweep(zc_user& user, float noise)
{
    const int margin = user.is_strong ? wide_margin : near_margin;
    const simd::basis& dopplers = user.is_strong ? d_wide_dopplers : d_near_dopplers;
    int terms = 0;
    for (int delay = 0; delay <= d_window.last_delay(); delay++) {
        terms += cancel(delayed(delay), dopplers, noise, user);
    }
    // Leakage falls away from the window, so a delay is tried only if the one before it held some.
    int outermost = 0;
    for (int beyond = 1; beyond <= std::min(margin, user.early_reach + 1); beyond++) {
        const int taken = cancel(delayed(-beyond), dopplers, noise, user);
        user.early_reach = std::max(user.early_reach, taken > 0 ? beyond : 0);
        outermost += beyond >= wide_margin - 1 ? taken : 0;
        terms += taken;
    }
    for (int beyond = 1; beyond <= std::min(margin, user.late_reach + 1); beyond++) {
        const int taken = cancel(delayed(d_window.last_delay() + beyond), dopplers, noise, user);
        user.late_reach = std::max(user.late_reach, taken > 0 ? beyond : 0);
        terms += taken;
    }
    user.has_tails = user.has_tails || outermost > 1;
    for (int index = 0; user.has_tails && index < tails; index++) {
        terms += cancel(tail(index), dopplers, noise, user);
    }
    measure();
    return terms;
}

void zc_residual::subtract(zc_user& user)
{
    const float own = std::min(energy(), d_energy);
    float noise = noise_power() * (d_energy - own + d_floor) / (d_energy + d_floor);
    user = { .root = d_root, .energy = own, .model = std::move(user.model) };
    user.model.assign(d_left.size(), 0);
    user.is_strong = own > strong_snr * noise * float(d_antennas * d_length) &&
                     d_length > 4 * int(d_wide_dopplers.size() + d_wide_delays.size());
    // The tails overlap other delays' shifts, so the bulk of the power must be gone before them.
    for (int delay = 0; user.is_strong && delay <= d_window.last_delay(); delay++) {
        user.terms += cancel(delayed(delay), d_near_dopplers, noise, user);
    }
    user.terms += sweep(user, noise);
    d_terms += user.terms;
    // A strong user's sweep lowers the noise that the next one measures its terms against.
    for (int done = 1; user.is_strong && done < most_fit_sweeps; done++) {
        const float expected = std::exchange(noise, noise_power());
        if (std::abs(noise / expected - 1) < settled_change && (done > 1 || !user.has_tails)) {
            break;
        }
        sweep(user, noise);
    }
}

void zc_residual::refine(zc_user& user)
{
    select(user.root);
    // Most of these terms only correct those that the fit has. Counting half of them or all as new
    // dimensions missed 1% and 4% more of users who were spread over 50 dB.
    const int added = sweep(user, noise_power()) / 4;
    user.terms += added;
    d_terms += added;
}

void zc_residual::add(const zc_user& user, int sign)
{
    simd::add_scaled(float(sign), user.model.data(), d_left.data(), d_left.size() / 2);
    d_terms -= sign * user.terms;
    measure();
}

void zc_residual::describe(detection& found)
{
    const shift_window::shift peak = d_window.shifts()[d_strongest];
    const auto energy_beside = [&](int delay, int doppler) {
        const size_t tone = peak.doppler + doppler + d_window.last_doppler() + near_margin;
        return energy_at(peak.delay + delay, d_near_dopplers[tone % d_near_dopplers.size()]);
    };
    const float top = d_energies[d_strongest];
    // Where a step in delay is a step or two in Doppler, the neighbours cannot tell them apart.
    const bool tangled = std::min(d_root, d_length - d_root) <= 2;
    found.gain = d_gains[d_strongest];
    found.delay = float(peak.delay) +
                  (tangled ? 0 : fraction(energy_beside(-1, 0), top, energy_beside(1, 0)));
    const float doppler =
        float(peak.doppler) + fraction(energy_beside(0, -1), top, energy_beside(0, 1));
    found.fields = { { "root", int64_t(d_root) },
                     { "doppler", doppler },
                     { "ambiguous", d_window.is_ambiguous(d_root) } };
    found.preamble = { d_root, doppler, d_window.is_ambiguous(d_root) };
}

} // namespace gr::ura
