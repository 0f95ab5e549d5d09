// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirp/delay_search.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/numerics/fourier.h>

#include <algorithm>

namespace gr::ura {

namespace {

// In samples. Midway between two delays of the fine grid a word keeps 0.95 of its energy.
constexpr double fine_step = 0.25;
// By effort, for chirps. Even with no grid a lookalike holds half of the energy. Odd quarters vary
// the phase of the fastest digit, so that a word that one delay misses is stronger at the next.
constexpr std::array<double, 3> coarse_steps{ 4.25, 2.25, 0.75 };
// Lookalikes of each word that are weighed exactly.
constexpr size_t weighed_lookalikes = 3;
// A word with no delay is kept unless another is likelier by this many nats, which is about the
// logarithm of the number of delays. So a link without delays loses almost nothing to the search.
constexpr float delay_price = 4;
// Of words that match equally, as some of low rank do, the least delayed wins.
constexpr float tie_break = 1e-5F;
// From within a step of the fine grid, each of these about squares the error of a delay.
constexpr int newton_steps = 3;

//! The phase that a digit's own two symbols give to its value t.
sample digit_phase(int radix, int diagonal, int linear, int t)
{
    return radix == 2 ? quarter_turns.at(size_t(t) * (diagonal + 2 * linear))
                      : phasor(double(diagonal * t * t + linear * t) / radix);
}

} // namespace

delay_search::delay_search(const codebook& book, const decoder_options& options)
    : d_search(book.make_search(options)),
      d_family(book.free_family()),
      d_length(book.slot_length()),
      d_antennas(options.antennas),
      d_max_delay(options.max_delay),
      d_word(2 * d_length),
      d_ramp(2 * d_length),
      d_flat(2 * d_length * d_antennas)
{
    // In a power of two, a delay of a quarter of a slot turns every word exactly into another.
    require_range("max_delay", options.max_delay, 0, double(d_length) / 8);
}

word_id delay_search::id_of(const candidate& each)
{
    return word_id(std::llround((each.delay + 1) * steps_a_sample)) << word_bits | each.word;
}

void delay_search::restart(effort level)
{
    d_level = level;
    d_step = d_family != nullptr ? coarse_steps.at(size_t(level)) : fine_step;
}

void delay_search::synthesize(word_id id, float* word)
{
    d_search->synthesize(word_of(id), word);
    simd::delay_response(delay_of(id), d_length, d_ramp.data());
    simd::multiply(d_ramp.data(), word, word, d_length);
}

void delay_search::flatten(const candidate& each, const float* z)
{
    synthesize(id_of(each), d_word.data());
    for (size_t at = 0; at < d_flat.size(); at += 2 * d_length) {
        simd::multiply_conjugate(d_word.data(), z + at, &d_flat[at], d_length);
    }
}

delay_search::candidate delay_search::tuned(candidate each, const float* z)
{
    // Newton's method on the energy of the correlation, as a function of the delay.
    for (int step = 0; step <= newton_steps; step++) {
        flatten(each, z);
        float slope = 0;
        float curvature = 0;
        each.energy = 0;
        for (size_t at = 0; at < d_flat.size(); at += 2 * d_length) {
            std::array<sample, 3> moments{};
            for (size_t n = 0; n < d_length; n++) {
                const float angle = float(two_pi) * (float(n) / float(d_length) - 0.5F);
                const sample value(d_flat[at + n], d_flat[at + d_length + n]);
                moments[0] += value;
                moments[1] += angle * value;
                moments[2] += angle * angle * value;
            }
            each.energy += std::norm(moments[0]) / float(d_length);
            slope -= (std::conj(moments[0]) * moments[1]).imag();
            curvature += (std::conj(moments[0]) * moments[2]).real() - std::norm(moments[1]);
        }
        const double later =
            curvature > 0 ? std::clamp<double>(slope / curvature, -fine_step, fine_step) : 0;
        if (step == newton_steps || std::abs(later) * steps_a_sample < 1) {
            break;
        }
        each.delay = std::clamp(each.delay + later, -delay_margin, d_max_delay + delay_margin);
    }
    return each;
}

word_id delay_search::refine(word_id id, const float* z)
{
    return id_of(tuned({ word_of(id), delay_of(id) }, z));
}

std::vector<delay_search::digit_sums> delay_search::sums_of(const candidate& found, const float* z)
{
    // What is left of the true word is a product over the digits, so each digit's sums show its
    // own phases. They are put back to what they would be with no delay and no symbols.
    flatten(found, z);
    const general_chirp chirp = d_family->chirp_of(found.word);
    std::vector<digit_sums> digits;
    for (size_t stride = d_length; const int radix : d_family->radices()) {
        const auto index = int(digits.size());
        stride /= radix;
        digit_sums& digit = digits.emplace_back(
            digit_sums{ radix, stride, std::vector<sample>(radix * d_antennas) });
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            const float* flat = &d_flat[2 * d_length * antenna];
            for (size_t n = 0; n < d_length; n++) {
                digit.sums[antenna * radix + n / stride % radix] +=
                    sample(flat[n], flat[d_length + n]);
            }
            for (int t = 0; t < radix; t++) {
                digit.sums[antenna * radix + t] *=
                    digit_phase(radix, chirp.symbols[d_family->entry(index, index)],
                                chirp.symbols[d_family->linear(index)], t) *
                    phasor(-found.delay * double(t * stride) / double(d_length));
            }
        }
    }
    return digits;
}

delay_search::digit_fit delay_search::fit_digit(const digit_sums& digit, double delay) const
{
    const auto& [radix, stride, sums] = digit;
    const sample phase_step = phasor(delay * double(stride) / double(d_length));
    digit_fit best{ 0, 0, -1 };
    for (int choice = 0; choice < radix * radix; choice++) {
        digit_fit fit{ uint8_t(choice / radix), uint8_t(choice % radix), 0 };
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            sample sum = 0;
            for (int t = radix; t-- > 0;) {
                sum = sum * phase_step +
                      sums[antenna * radix + t] *
                          std::conj(digit_phase(radix, fit.diagonal, fit.linear, t));
            }
            fit.energy += std::norm(sum);
        }
        best = fit.energy > best.energy ? fit : best;
    }
    return best;
}

void delay_search::add_lookalikes(const candidate& found, const float* z)
{
    const std::vector<digit_sums> digits = sums_of(found, z);
    general_chirp other = d_family->chirp_of(found.word);
    std::vector<candidate> lookalikes;
    for (int point = -1; point * fine_step <= d_max_delay + delay_margin; point++) {
        const double delay = point * fine_step;
        // The logarithm of the product of the digits' matches.
        float match = 0;
        for (int index = 0; index < std::ssize(digits); index++) {
            const digit_fit fit = fit_digit(digits[index], delay);
            other.symbols[d_family->entry(index, index)] = fit.diagonal;
            other.symbols[d_family->linear(index)] = fit.linear;
            match += std::log(fit.energy + 1e-30F);
        }
        const candidate next{ d_family->id_of(other), delay, match };
        if (next.word >= d_family->used()) {
            continue;
        }
        if (lookalikes.empty() || lookalikes.back().word != next.word) {
            lookalikes.push_back(next);
        } else if (match > lookalikes.back().energy) {
            lookalikes.back() = next;
        }
    }
    std::ranges::stable_sort(lookalikes, std::greater(), &candidate::energy);
    lookalikes.resize(std::min(lookalikes.size(), weighed_lookalikes));
    d_candidates.insert(d_candidates.end(), lookalikes.begin(), lookalikes.end());
}

word_id delay_search::best(const float* z)
{
    d_candidates.clear();
    for (int point = 0; point == 0 || (point - 0.5) * d_step < d_max_delay; point++) {
        const double delay = std::min(point * d_step, d_max_delay);
        simd::delay_response(delay, d_length, d_ramp.data());
        for (size_t at = 0; at < d_flat.size(); at += 2 * d_length) {
            simd::multiply_conjugate(d_ramp.data(), z + at, &d_flat[at], d_length);
        }
        // Some searches keep a shortlist, which holds only for the samples that made it.
        d_search->restart(d_level);
        const candidate found{ d_search->best(d_flat.data()), delay };
        d_candidates.push_back(found);
        if (d_family != nullptr) {
            add_lookalikes(found, z);
        }
    }

    const candidate undelayed = tuned(d_candidates[0], z);
    candidate best = undelayed;
    const auto merit = [](const candidate& each) {
        return each.energy * (1 - tie_break * float(std::abs(each.delay)));
    };
    for (auto each = d_candidates.begin() + 1; each != d_candidates.end(); ++each) {
        const bool is_repeat = std::any_of(d_candidates.begin(), each, [&](const candidate& other) {
            return other.word == each->word && std::abs(other.delay - each->delay) <= fine_step;
        });
        if (!is_repeat) {
            best = std::ranges::max(best, tuned(*each, z), {}, merit);
        }
    }
    const float noise =
        (simd::energy(z, d_flat.size() / 2) - best.energy) / float(d_length * d_antennas);
    return id_of(best.energy - undelayed.energy > delay_price * noise ? best : undelayed);
}

} // namespace gr::ura
