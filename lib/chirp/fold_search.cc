// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/fold_search.h>

#include <algorithm>
#include <bit>
#include <span>

namespace gr::ura {

namespace {

// Coarse delays lie N / (4 2^c) apart for c coherent bits, which leaves the highest of those
// bits within pi / 8 of its quarter turn.
constexpr double delays_per_period = 4;
// Four coherent bits fill a scan with shifts.
constexpr int full_scan_bits = 4;

uint16_t open_bit(unsigned mask, int bit) { return uint16_t(mask + (mask >> bit << bit)); }

//! Turns the chirp that a fold left, on `bits` index bits, into the one before the fold.
void undo_fold(
    chirp_guess& guess, int bits, simd::fold_choice choice, sample phase, bool free_phase)
{
    binary_chirp& chirp = guess.chirp;
    const int pivot = int(std::bit_width(choice.shift)) - 1;
    const unsigned offset = choice.shift ^ (1U << pivot);

    // Moving the index by `offset` multiplies a chirp by its own sample there, and by the
    // Walsh function P offset.
    unsigned row = choice.row;
    for (unsigned rest = offset; rest != 0; rest &= rest - 1) {
        const int bit = std::countr_zero(rest);
        row ^= chirp.rows[bit] | (chirp.turns[bit] & 1U) << bit;
    }
    int turns = chirp.turns_at(offset) + 2 * __builtin_parity(choice.row & offset);
    if (!free_phase) {
        turns += phase.imag() != 0 ? 1 + 2 * int(phase.imag() < 0) : 2 * int(phase.real() < 0);
    }

    for (int bit = bits - 1; bit >= 0; bit--) {
        const int to = bit + int(bit >= pivot);
        chirp.rows[to] = open_bit(chirp.rows[bit], pivot) | uint16_t((row >> bit & 1) << pivot);
        chirp.turns[to] = chirp.turns[bit];
        guess.phases[to] = guess.phases[bit];
    }
    chirp.rows[pivot] = open_bit(row, pivot);
    chirp.turns[pivot] = turns & 3;
    const float size = std::sqrt(std::norm(phase));
    guess.phases[pivot] = free_phase && size > 0 ? phase / size : 1;
}

} // namespace

fold_search::fold_search(int m, bool real, int antennas, double max_delay)
    : d_m(m),
      d_real(real),
      d_antennas(antennas),
      d_coherent_bits(m),
      d_scratch(simd::fold_scratch_size(size_t(1) << m)),
      d_fixed(2 * simd::longest_fixed_point_input),
      d_fixed_scratch(d_scratch.size()),
      d_folded(d_antennas * 2 << m)
{
    const size_t n = size_t(1) << m;
    if (max_delay > 0) {
        const auto delays_needed = [&] {
            return std::ceil(delays_per_period * std::ldexp(max_delay, d_coherent_bits - m));
        };
        while (d_coherent_bits > std::min(full_scan_bits, m - 2) && delays_needed() > 1) {
            d_coherent_bits--;
        }
        const int count = std::max(1, int(delays_needed()));
        d_ramps.resize(count * 2 * n);
        d_undelayed.resize(count * d_antennas * 2 * n);
        for (int i = 0; i < count; i++) {
            d_coarse_delays.push_back(delay_phases((i + 0.5) * max_delay / count, m));
            synthesize({}, d_coarse_delays.back(), m, &d_ramps[i * 2 * n]);
        }
    }
    for (int bits = 0; bits <= m; bits++) {
        d_scans.push_back(scans_of(bits));
    }
    d_starts.reserve(n * std::max<size_t>(1, d_coarse_delays.size()));
}

std::vector<fold_search::scan> fold_search::scans_of(int bits) const
{
    const int lowest_pivot = bits > d_coherent_bits ? d_coherent_bits : 0;
    std::vector<scan> scans;
    for (int pivot = bits - 1; pivot >= lowest_pivot; pivot--) {
        const size_t offsets = size_t(1) << std::min(pivot, d_coherent_bits);
        const size_t count = std::min(offsets, simd::shifts_per_scan);
        for (size_t offset = 0; offset < offsets; offset += count) {
            scans.push_back({ uint16_t((1U << pivot) + offset), uint16_t(count) });
        }
    }
    // The few shifts of the low pivots are not worth a transform each on a long vector.
    std::erase_if(scans, [&](scan each) { return each.count * 2 < scans.front().count; });
    return scans;
}

simd::fold_input fold_search::input_of(const float* z, int bits) const
{
    const auto coherent_phase = d_real ? simd::pair_phase::sign : simd::pair_phase::quarter;
    const auto phase = bits > d_coherent_bits ? simd::pair_phase::any : coherent_phase;
    return { z, size_t(1) << bits, d_antennas, phase };
}

const float* fold_search::undelayed(const float* z, int coarse_delay)
{
    return d_coarse_delays.empty() ? z : &d_undelayed[coarse_delay * d_antennas * 2 << d_m];
}

template <class Visit>
void fold_search::run_scans(const simd::fold_input& input,
                            std::span<const scan> scans,
                            const float& least,
                            bool only_best,
                            const Visit& visit)
{
    const size_t samples = input.length * input.antennas;
    const bool is_fixed =
        scans.front().count == simd::scan_lanes && samples <= simd::longest_fixed_point_input;
    const float step = is_fixed ? simd::to_fixed_point(input.z, 2 * samples, simd::fold_scan_energy,
                                                       d_fixed.data())
                                : 0;
    for (const scan each : scans) {
        if (!is_fixed || each.count < simd::scan_lanes) {
            std::array<simd::fold_choice, simd::shifts_per_scan> choices;
            simd::rank_folds(input, each.first_shift, each.count, d_scratch.data(), choices.data());
            for (const simd::fold_choice& choice : std::span(choices).first(each.count)) {
                if (choice.strength > least) {
                    visit(choice);
                }
            }
            continue;
        }
        const simd::scan_peaks peaks =
            simd::scan_folds(input, d_fixed.data(), each.first_shift, d_fixed_scratch.data());
        const auto offer = [&](size_t lane) {
            const float level = peaks.levels[lane];
            const bool is_squared = input.phase == simd::pair_phase::any;
            const float strength =
                (is_squared ? std::sqrt(32768 * level) : level) * 32768 * step * step;
            if (strength > least) {
                visit({ strength, uint16_t(each.first_shift + lane), uint16_t(peaks.rows[lane]) });
            }
        };
        if (only_best) {
            offer(peaks.best_lane());
            continue;
        }
        for (size_t lane = 0; lane < simd::scan_lanes; lane++) {
            offer(lane);
        }
    }
}

int fold_search::rank_starts(const float* z, const search_width& width)
{
    const size_t n = size_t(1) << d_m;
    for (size_t i = 0; i < d_coarse_delays.size() * d_antennas; i++) {
        simd::multiply_conjugate(&d_ramps[i / d_antennas * 2 * n], z + i % d_antennas * 2 * n,
                                 &d_undelayed[i * 2 * n], n);
    }
    const std::span all(d_scans[d_m]);
    const auto scans = all.first(std::min<size_t>(width.first_scans, all.size()));
    // The starts are kept in order, the strongest first.
    d_starts.clear();
    float weakest = -1;
    for (int delay = 0; delay < std::max(1, int(d_coarse_delays.size())); delay++) {
        run_scans(input_of(undelayed(z, delay), d_m), scans, weakest, width.starts == 1,
                  [&](simd::fold_choice choice) {
                      if (std::ssize(d_starts) == width.starts) {
                          d_starts.pop_back();
                      }
                      const auto place = std::ranges::find_if(d_starts, [&](const start& each) {
                          return each.choice.strength < choice.strength;
                      });
                      d_starts.insert(place, { choice, delay });
                      weakest = std::ssize(d_starts) == width.starts
                                    ? d_starts.back().choice.strength
                                    : -1;
                  });
    }
    return int(d_starts.size());
}

simd::fold_choice fold_search::strongest_fold(const simd::fold_input& input, int bits, int scans)
{
    const std::span all(d_scans[bits]);
    simd::fold_choice strongest{ -1, all.front().first_shift, 0 };
    run_scans(input, all.first(std::min<size_t>(scans, all.size())), strongest.strength, true,
              [&](simd::fold_choice choice) { strongest = choice; });
    return strongest;
}

chirp_guess fold_search::descend(const float* z, int start, const search_width& width)
{
    const auto [first_choice, coarse_delay] = d_starts[start];
    std::array<simd::fold_choice, max_index_bits + 1> choices;
    std::array<sample, max_index_bits + 1> phases;
    const float* from = undelayed(z, coarse_delay);
    float* to = d_folded.data();
    for (int bits = d_m; bits > 0; bits--) {
        const simd::fold_input input = input_of(from, bits);
        choices[bits] = bits == d_m ? first_choice : strongest_fold(input, bits, width.scans);
        phases[bits] = simd::fold(input, choices[bits].shift, choices[bits].row, to);
        from = to;
        to += d_antennas << bits;
    }

    chirp_guess guess{};
    for (size_t i = 0; i < 2 * d_antennas; i++) {
        guess.energy += from[i] * from[i] / float(1 << d_m);
    }
    for (int bits = 1; bits <= d_m; bits++) {
        undo_fold(guess, bits - 1, choices[bits], phases[bits], bits > d_coherent_bits);
    }
    for (int bit = 0; bit < d_m && !d_coarse_delays.empty(); bit++) {
        guess.phases[bit] *= d_coarse_delays[coarse_delay][bit];
    }
    return guess;
}

chirp_guess fold_search::best(const float* z, const search_width& width)
{
    const int starts = rank_starts(z, width);
    chirp_guess strongest = descend(z, 0, width);
    for (int start = 1; start < starts; start++) {
        const chirp_guess guess = descend(z, start, width);
        if (guess.energy > strongest.energy) {
            strongest = guess;
        }
    }
    return strongest;
}

} // namespace gr::ura
