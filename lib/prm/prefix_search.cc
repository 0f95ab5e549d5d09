// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prefix_search.h"
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/simd/batch.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::ura {

namespace {

using simd::batch_lanes;

// In samples. Midway between two delays a word keeps 0.77 and 0.95 of its energy. The first fills
// one batch for the 8 samples that the presets tolerate.
constexpr double coarse_delay_step = 0.56;
constexpr double fine_delay_step = 0.28;
// At a low rank a wrong delay can score as well as the right one, but no peak much lower is right.
constexpr float rival_peak_share = 0.9F;
// A symbol agrees if it is among this share of the best.
constexpr size_t agreeing_one_in = 16;

} // namespace

prefix_search::delay_grid::delay_grid(size_t length, double max_delay, double widest_step)
    : batches(size_t(std::ceil((max_delay + 2 * delay_margin) / widest_step / batch_lanes))),
      factors(2 * length * batch_lanes * batches)
{
    const double step = (max_delay + 2 * delay_margin) / double(batches * batch_lanes);
    simd::aligned_floats response(2 * length);
    for (size_t index = 0; index < batches * batch_lanes; index++) {
        simd::delay_response(delay_margin - (double(index) + 0.5) * step, length, response.data());
        float* lane =
            &factors[index / batch_lanes * 2 * length * batch_lanes + index % batch_lanes];
        for (size_t i = 0; i < 2 * length; i++) {
            lane[i * batch_lanes] = response[i];
        }
    }
}

prefix_search::prefix_search(const prm_code& code,
                             prm_residual& residual,
                             int antennas,
                             double max_delay)
    : d_code(code),
      d_residual(residual),
      d_length(code.slot_length()),
      d_antennas(antennas),
      d_symbols(size_t(1) << code.parameters().symbol_bits),
      d_table(code.book(), code.blocks()),
      d_coarse(d_length, max_delay, coarse_delay_step),
      d_fine(d_length, max_delay, fine_delay_step),
      d_in_order(d_length),
      d_scores(d_coarse.batches * batch_lanes << code.parameters().prefix_bits),
      d_symbol_energies(d_symbols * code.words_per_message()),
      d_conjugate(2 * d_length),
      d_undelayed(2 * d_length * batch_lanes * d_antennas),
      d_flat(2 * d_length * batch_lanes),
      d_energies(std::max(d_length, d_symbols) * batch_lanes)
{
    std::iota(d_in_order.begin(), d_in_order.end(), 0);
    std::ranges::for_each(d_prefixes, [&](auto& by_slot) { by_slot.resize(code.slot_count()); });
    for (uint32_t prefix = 0; prefix < 1U << code.parameters().prefix_bits; prefix++) {
        for (int position = 0; position < code.words_per_message(); position++) {
            d_prefixes.at(position % parts)[code.slot_of(prefix, position)].push_back(prefix);
        }
    }
}

void prefix_search::undo_delays(uint32_t slot, const delay_grid& grid, size_t batch)
{
    const size_t size = 2 * d_length * batch_lanes;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const float* z = d_residual.limited(slot) + 2 * d_length * antenna;
        std::copy_n(z, d_length, d_conjugate.begin());
        std::transform(z + d_length, z + 2 * d_length, &d_conjugate[d_length], std::negate());
        simd::gather_conjugate(d_conjugate.data(), &grid.factors[batch * size], d_in_order,
                               &d_undelayed[antenna * size]);
    }
}

const float* prefix_search::correlate(uint32_t prefix)
{
    const size_t size = d_length * batch_lanes;
    const size_t label = prefix * d_symbols;
    for (size_t block = 0; block * d_length < d_symbols; block++) {
        const size_t entry = label / d_length + block;
        const prm_codebook::support& where = *d_table.at(entry).support;
        const size_t points = size_t(1) << where.rank;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            simd::gather_conjugate(d_table.chirp(entry), &d_undelayed[2 * size * antenna],
                                   where.samples, d_flat.data());
            simd::walsh_hadamard(d_flat.data(), points, size / points);
            simd::walsh_hadamard(&d_flat[size], points, size / points);
            simd::powers_of(d_flat.data(), size, antenna > 0, &d_energies[block * size]);
        }
    }
    return &d_energies[label % d_length * batch_lanes];
}

void prefix_search::score(int first_part, int end_part)
{
    if (first_part == 0) {
        std::ranges::fill(d_scores, 0);
    }
    for (uint32_t slot = 0; slot < d_prefixes[0].size(); slot++) {
        for (size_t batch = 0; batch < d_coarse.batches; batch++) {
            undo_delays(slot, d_coarse, batch);
            for (int part = first_part; part < end_part; part++) {
                for (const uint32_t prefix : d_prefixes.at(part)[slot]) {
                    simd::add_peaks(correlate(prefix), d_symbols,
                                    &d_scores[(prefix * d_coarse.batches + batch) * batch_lanes]);
                }
            }
        }
    }
}

std::vector<uint32_t> prefix_search::ranked() const
{
    const size_t delays = d_coarse.batches * batch_lanes;
    std::vector<float> best(d_scores.size() / delays);
    const auto rank_of = [&](size_t prefix) {
        return d_table.at(prefix * d_symbols / d_length).support->rank;
    };
    std::map<int, std::vector<float>> by_rank;
    for (size_t prefix = 0; prefix < best.size(); prefix++) {
        best[prefix] = std::ranges::max(std::span(d_scores).subspan(prefix * delays, delays));
        by_rank[rank_of(prefix)].push_back(best[prefix]);
    }
    // Through the limiter, what noise scores depends on the rank.
    std::map<int, float> medians;
    for (auto& [rank, scores] : by_rank) {
        medians[rank] = quantile(scores, 0.5);
    }
    for (size_t prefix = 0; prefix < best.size(); prefix++) {
        best[prefix] -= medians[rank_of(prefix)];
    }
    std::vector<uint32_t> prefixes(best.size());
    std::iota(prefixes.begin(), prefixes.end(), 0);
    std::ranges::stable_sort(prefixes, std::greater(), [&](uint32_t each) { return best[each]; });
    return prefixes;
}

std::vector<size_t> prefix_search::peaks(uint32_t prefix, size_t most)
{
    std::vector<float> scores(d_fine.batches * batch_lanes);
    for (int position = 0; position < d_code.words_per_message(); position++) {
        for (size_t batch = 0; batch < d_fine.batches; batch++) {
            undo_delays(d_code.slot_of(prefix, position), d_fine, batch);
            simd::add_peaks(correlate(prefix), d_symbols, &scores[batch * batch_lanes]);
        }
    }
    const float least = rival_peak_share * std::ranges::max(scores);
    std::vector<size_t> found;
    for (size_t i = 0; i < scores.size(); i++) {
        if (scores[i] > least && (i == 0 || scores[i] > scores[i - 1]) &&
            (i + 1 == scores.size() || scores[i] >= scores[i + 1])) {
            found.push_back(i);
        }
    }
    std::ranges::stable_sort(found, std::greater(), [&](size_t each) { return scores[each]; });
    found.resize(std::min(found.size(), most));
    return found;
}

std::vector<listed_symbol> prefix_search::demodulate(uint32_t prefix, size_t peak)
{
    std::vector<listed_symbol> symbols;
    std::vector<float> leads;
    for (int position = 0; position < d_code.words_per_message(); position++) {
        undo_delays(d_code.slot_of(prefix, position), d_fine, peak / batch_lanes);
        const float* lane = correlate(prefix) + peak % batch_lanes;
        const auto heard = std::span(d_symbol_energies).subspan(position * d_symbols, d_symbols);
        size_t best = 0;
        float second = 0;
        for (size_t symbol = 0; symbol < d_symbols; symbol++) {
            heard[symbol] = lane[symbol * batch_lanes];
            if (symbol > 0) {
                second = std::max(second, std::min(heard[symbol], heard[best]));
                best = heard[symbol] > heard[best] ? symbol : best;
            }
        }
        symbols.push_back({ uint16_t(position), uint16_t(best) });
        leads.push_back(heard[best] - second);
    }
    std::ranges::stable_sort(symbols, std::greater(),
                             [&](listed_symbol each) { return leads[each.position]; });
    return symbols;
}

int prefix_search::agreement(std::span<const uint16_t> symbols) const
{
    int count = 0;
    for (size_t position = 0; position < symbols.size(); position++) {
        const auto heard = std::span(d_symbol_energies).subspan(position * d_symbols, d_symbols);
        const float own = heard[symbols[position]];
        // Ties count against it, so that silence agrees with nothing.
        const auto rivals =
            size_t(std::ranges::count_if(heard, [=](float each) { return each >= own; }));
        count += int(rivals <= std::max<size_t>(1, d_symbols / agreeing_one_in));
    }
    return count;
}

} // namespace gr::ura
