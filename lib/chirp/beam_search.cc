// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirp/beam_search.h"
#include <gnuradio/ura/numerics/basis.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::ura {

namespace {

// By effort: the partial words that are kept, and the searches that are made. The time grows with
// their product, so each level takes two to four times that of the one before.
constexpr std::array<size_t, 3> widths{ 16, 32, 64 };
constexpr std::array<int, 3> attempts{ 1, 1, 2 };

size_t lanes_for(size_t paths) { return paths == 1 ? 1 : simd::padded(paths); }

} // namespace

beam_search::level_table beam_search::table_for(int radix, int later_digits)
{
    level_table table{ radix, 1, {}, {}, {} };
    for (int i = 0; i < later_digits; i++) {
        table.rows *= radix;
    }
    for (int diagonal = 0; diagonal < radix; diagonal++) {
        table.roots.push_back(radix == 2 ? quarter_turns.at(size_t(2) * diagonal)
                                         : phasor(-double(diagonal) / radix));
        for (int k = 0; k < radix; k++) {
            for (int t = 0; t < radix; t++) {
                table.slices.push_back(
                    radix == 2 ? std::conj(quarter_turns.at(size_t(t) * (diagonal + 2 * k)))
                               : phasor(-double(diagonal * t * t + k * t) / radix));
            }
        }
    }
    for (size_t t = 0; t < size_t(radix); t++) {
        for (size_t row = 0; row < table.rows; row++) {
            size_t multiple = 0;
            for (size_t place = 1; place < table.rows; place *= radix) {
                multiple += row / place * t * (radix == 2 ? 1 : 2) % radix * place;
            }
            table.multiples.push_back(uint16_t(multiple));
        }
    }
    return table;
}

beam_search::beam_search(const chirp_family& family,
                         int antennas,
                         std::optional<int> list_size,
                         style manner)
    : family_search(family, antennas),
      d_style(manner),
      d_list_size(list_size),
      d_covers(2 * d_length * family.used_covers())
{
    const std::vector<int>& radices = family.radices();
    for (auto digit = radices.begin(); digit != radices.end(); ++digit) {
        d_tables.push_back(table_for(*digit, int(std::count(digit + 1, radices.end(), *digit))));
    }
    for (int cover = 0; cover < family.used_covers(); cover++) {
        family.synthesize({ cover }, &d_covers[2 * d_length * cover]);
    }
}

void beam_search::restart(effort level)
{
    // Covers that differ only in later digits tie at first, so the beam must be wide enough to keep
    // all of them.
    d_width = d_list_size.value_or(
        std::max(widths.at(size_t(level)), size_t(2) * d_family.used_covers()));
    d_attempts = d_list_size || d_family.order() ? 1 : attempts.at(size_t(level));
}

void beam_search::set_order(const float* z, int attempt)
{
    const std::vector<int>& radices = d_family.radices();
    d_order.resize(radices.size());
    std::iota(d_order.begin(), d_order.end(), 0);
    if (d_style == style::paper_ordered) {
        d_order = strongest_first(z, d_family.digit_count());
    } else if (attempt > 0) {
        std::ranges::sort(d_order, {},
                          [&](int digit) { return std::pair(radices[digit], -digit); });
    }
    d_sources.assign(1, 0);
    for (size_t level = d_order.size(); level-- > 0;) {
        const int place =
            std::reduce(radices.begin() + d_order[level] + 1, radices.end(), 1, std::multiplies());
        for (size_t n = 0, count = d_sources.size() * (radices[level] - 1); n < count; n++) {
            d_sources.push_back(uint16_t(d_sources[n] + place));
        }
    }
}

void beam_search::plant(const float* z)
{
    const size_t covers = d_family.used_covers();
    d_lanes = lanes_for(covers);
    const size_t size = d_length * d_antennas * d_lanes;
    d_vectors.assign(2 * size, 0);
    d_paths.clear();
    for (size_t cover = 0; cover < covers; cover++) {
        d_paths.push_back({ { int(cover) }, simd::energy(z, d_length * d_antennas) });
        const float* word = &d_covers[2 * d_length * cover];
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            const float* y = z + 2 * d_length * antenna;
            for (size_t n = 0; n < d_length; n++) {
                const size_t from = d_sources[n];
                const sample value = sample(word[from], -word[d_length + from]) *
                                     sample(y[from], y[d_length + from]);
                d_vectors[(n * d_antennas + antenna) * d_lanes + cover] = value.real();
                d_vectors[size + (n * d_antennas + antenna) * d_lanes + cover] = value.imag();
            }
        }
    }
}

general_chirp beam_search::grown(const branch& from, size_t level) const
{
    const auto radix = unsigned(d_tables[level].radix);
    const int digit = d_order[level];
    general_chirp chirp = d_paths[from.parent].chirp;
    chirp.symbols[d_family.entry(digit, digit)] = from.choice / radix;
    chirp.symbols[d_family.linear(digit)] = from.choice % radix;
    for (unsigned place = d_tables[level].rows / radix, row = from.row; place > 0;
         row %= place, place /= radix) {
        chirp.symbols[d_family.entry(digit, d_order[++level])] = uint8_t(row / place);
    }
    return chirp;
}

void beam_search::keep_best()
{
    if (d_branches.size() >= d_width) {
        std::ranges::nth_element(d_branches, d_branches.begin() + long(d_width) - 1, std::greater(),
                                 &branch::energy);
        d_branches.resize(d_width);
        d_cutoff = d_branches.back().energy;
    }
}

void beam_search::offer(const branch& candidate, size_t level)
{
    const bool in_doubt = d_family.is_restricted() &&
                          d_paths[candidate.parent].chirp.cover == d_family.used_covers() - 1;
    if (!in_doubt || d_family.admits(grown(candidate, level), d_order[level])) {
        d_branches.push_back(candidate);
        if (d_branches.size() == 2 * d_width) {
            keep_best();
        }
    }
}

void beam_search::rank_branches(size_t level, size_t length)
{
    const level_table& table = d_tables[level];
    const size_t radix = table.radix;
    const size_t slice = length / radix * d_lanes;
    const size_t spectrum = table.rows * d_lanes;
    const std::span later(d_family.radices().begin() + long(level) + 1,
                          std::ranges::upper_bound(d_family.radices(), table.radix));

    // A fold's energy is the slices' own, plus each pair's correlation under the fold's phases.
    d_spectra.resize(radix * (radix - 1) * spectrum);
    for (size_t t = 1, pair = 0; t < radix; t++) {
        for (size_t s = 0; s < t; s++, pair++) {
            simd::conjugate_sums(&d_vectors[s * slice], &d_vectors[t * slice], radix * slice,
                                 table.rows, length / radix / table.rows, d_lanes,
                                 &d_spectra[2 * spectrum * pair]);
            simd::generalized_hadamard(&d_spectra[2 * spectrum * pair], later, d_lanes);
        }
    }
    d_branches.clear();
    d_cutoff = -1;
    d_energies.resize(2 * d_lanes);
    float* own = &d_energies[d_lanes];
    std::ranges::transform(d_paths, own,
                           [&](const path& each) { return each.energy / float(radix); });
    for (size_t row = 0; row < table.rows; row++) {
        for (size_t choice = 0; choice < radix * radix; choice++) {
            std::copy_n(own, d_lanes, d_energies.begin());
            for (size_t t = 1, pair = 0; t < radix; t++) {
                for (size_t s = 0; s < t; s++, pair++) {
                    const sample weight = table.slices[choice * radix + t] *
                                          std::conj(table.slices[choice * radix + s]) *
                                          (2 / float(radix));
                    const float* sums =
                        &d_spectra[2 * spectrum * pair +
                                   table.multiples[(t - s) * table.rows + row] * d_lanes];
                    for (size_t lane = 0; lane < d_lanes; lane++) {
                        d_energies[lane] +=
                            weight.real() * sums[lane] - weight.imag() * sums[spectrum + lane];
                    }
                }
            }
            for (size_t lane = 0; lane < d_paths.size(); lane++) {
                // The paper keeps only the better sign.
                if (d_energies[lane] > d_cutoff &&
                    (d_style == style::ours || d_energies[lane] >= own[lane])) {
                    offer({ d_energies[lane], uint16_t(lane), uint16_t(row), uint8_t(choice) },
                          level);
                }
            }
        }
    }
    keep_best();
}

void beam_search::fold(size_t level, size_t length)
{
    const level_table& table = d_tables[level];
    const size_t radix = table.radix;
    const size_t rest = length / radix;
    const size_t inner = rest / table.rows;
    const size_t lanes = lanes_for(d_branches.size());
    d_folded.assign(2 * rest * lanes, 0);
    d_steps.resize(table.rows);
    d_children.clear();
    for (const branch& each : d_branches) {
        float* out = &d_folded[d_children.size()];
        d_children.push_back({ grown(each, level), each.energy });
        for (size_t t = 0; t < radix; t++) {
            // d_steps[u] is the dot product of u and the row's multiple, built up digit by digit.
            d_steps[0] = 0;
            for (unsigned place = 1, row = table.multiples[t * table.rows + each.row];
                 place < table.rows; place *= radix, row /= radix) {
                for (unsigned u = place, step = row % radix; u < place * radix; u++) {
                    const unsigned sum = d_steps[u - place] + step;
                    d_steps[u] = uint8_t(sum < radix ? sum : sum - radix);
                }
            }
            const sample phase = table.slices[each.choice * radix + t] / std::sqrt(float(radix));
            const float* in = &d_vectors[t * rest * d_lanes + each.parent];
            for (size_t u = 0, n = 0; u < table.rows; u++) {
                const sample weight = phase * table.roots[d_steps[u]];
                for (const size_t end = n + inner; n < end; n++) {
                    const sample value =
                        weight * sample(in[n * d_lanes], in[(length + n) * d_lanes]);
                    out[n * lanes] += value.real();
                    out[(rest + n) * lanes] += value.imag();
                }
            }
        }
    }
    std::swap(d_vectors, d_folded);
    std::swap(d_paths, d_children);
    d_lanes = lanes;
}

word_id beam_search::best(const float* z)
{
    path found{ {}, -1 };
    for (int attempt = 0; attempt < d_attempts; attempt++) {
        set_order(z, attempt);
        plant(z);
        size_t length = d_length * d_antennas;
        for (size_t level = 0; level + 1 < d_order.size(); length /= d_tables[level++].radix) {
            rank_branches(level, length);
            fold(level, length);
        }
        const size_t width = std::exchange(d_width, 1);
        rank_branches(d_order.size() - 1, length);
        d_width = width;
        if (!d_branches.empty() && d_branches[0].energy > found.energy) {
            found = { grown(d_branches[0], d_order.size() - 1), d_branches[0].energy };
        }
    }
    return d_family.id_of(found.chirp);
}

} // namespace gr::ura
