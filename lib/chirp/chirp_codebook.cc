// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirp/beam_search.h"
#include "chirp/chirp_searches.h"
#include <gnuradio/ura/chirp/chirp_codebook.h>
#include <gnuradio/ura/coding/galois_field.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// Up to this dimension a beam search is nearly exhaustive. Above it, the folding search over many
// shifts finds more in less time.
constexpr int largest_beam_dimension = 16;
constexpr word_id most_coherence_work = word_id(1) << 31;

//! Multiples of `entries`, modulo `radix`, are covers once they are scaled by `unit`.
struct generator {
    int radix;
    int unit;
    std::vector<std::array<int, 3>> entries;
};

std::vector<generator> binary_generators(int m)
{
    std::vector<generator> all;
    for (int i = m - 3; i >= 0; i--) {
        for (int j = m - 1; j > i; j--) {
            all.push_back({ 2, 1, { { i, j, 1 }, { m - 2, m - 1, 1 } } });
        }
    }
    all.push_back({ 2, 1, { { m - 2, m - 1, 1 } } });
    return all;
}

std::vector<generator> mixed_generators(const std::vector<int>& radices)
{
    const int q =
        std::reduce(radices.begin(), radices.end(), 1, [](int a, int b) { return std::lcm(a, b); });
    std::vector<generator> dense;
    std::vector<generator> single;
    for (int first = 0, end = 0; first < std::ssize(radices); first = end) {
        const int prime = radices[first];
        end = first + int(std::ranges::count(radices, prime));
        const galois_field field(prime, end - first);
        for (int shift = 0; first > 0 && shift < end - first; shift++) {
            generator& product = dense.emplace_back(generator{ prime, q / prime, {} });
            for (int i = 0; i < first; i++) {
                for (int j = first, value = field.power(i + shift); j < end; j++, value /= prime) {
                    product.entries.push_back({ i, j, value % prime });
                }
                // The products' first rows span all rows, so single entries of the others complete
                // them.
                if (i > 0) {
                    single.push_back({ prime, q / prime, { { i, first + shift, 1 } } });
                }
            }
        }
    }
    dense.insert(dense.end(), single.begin(), single.end());
    return dense;
}

} // namespace

std::vector<cover_matrix> standard_covers(int dimension, int count)
{
    const std::vector<int> radices = digits_of(dimension);
    const auto generators =
        radices.back() == 2 ? binary_generators(int(radices.size())) : mixed_generators(radices);
    int most = 1;
    for (const generator& each : generators) {
        most = std::min(most * each.radix, chirp_family::max_covers);
    }
    require_range("in dimension " + std::to_string(dimension) + ", covers", count, 1, most);
    std::vector<cover_matrix> covers(
        count, cover_matrix(radices.size(), std::vector<int>(radices.size())));
    for (int number = 0; number < count; number++) {
        int rest = number;
        for (const auto& [radix, unit, entries] : generators) {
            for (const auto& [i, j, value] : entries) {
                covers[number][j][i] = covers[number][i][j] =
                    (covers[number][i][j] + rest % radix * value * unit) % (radix * unit);
            }
            rest /= radix;
        }
    }
    return covers;
}

std::shared_ptr<chirp_codebook> chirp_codebook::make(chirp_family family)
{
    return std::shared_ptr<chirp_codebook>(new chirp_codebook(std::move(family)));
}

std::unique_ptr<word_search> chirp_codebook::make_search(const decoder_options& options) const
{
    enum class method : uint8_t { list, chirpra, exhaustive, bfs, ordered, projected, both };
    const auto which = choose<method>("method", options.method,
                                      { { "list", method::list },
                                        { "chirpra", method::chirpra },
                                        { "exhaustive", method::exhaustive },
                                        { "bfs", method::bfs },
                                        { "bfs-ordered", method::ordered },
                                        { "bfs-projected", method::projected },
                                        { "bfs-projected-ordered", method::both } });
    const std::optional<int> width = options.whole_number("list_size");
    require_range("list_size", width.value_or(1), 1, max_list_size);
    const bool plain = d_family.is_binary() && !d_family.order();
    if (which == method::list) {
        if (plain && slot_length() > largest_beam_dimension && !width) {
            return make_binary_search(d_family, options.antennas);
        }
        return std::make_unique<beam_search>(d_family, options.antennas, width,
                                             beam_search::style::ours);
    }
    if (which == method::chirpra) {
        return make_chirpra_search(d_family, options.antennas);
    }
    if (which == method::exhaustive) {
        require(size() <= max_exhaustive_size, "this codebook has 2^", message_bits(),
                " words or more; the exhaustive search takes up to 2^26");
        return make_exhaustive_search(d_family, options.antennas, d_family.used());
    }
    require(plain && d_family.covers().size() == 1 && options.antennas == 1,
            "the \"bfs\" methods take binary chirps with no covers or subset, on one antenna");
    const int list_size = width.value_or(1);
    if (which == method::bfs || which == method::ordered) {
        return make_bfs_search(d_family, list_size, which == method::ordered);
    }
    return std::make_unique<beam_search>(d_family, 1, list_size,
                                         which == method::both ? beam_search::style::paper_ordered
                                                               : beam_search::style::paper);
}

std::optional<double> chirp_codebook::coherence() const
{
    if (d_family.order()) {
        return std::exp2(*d_family.order() - d_family.digit_count() / 2.0);
    }
    // Under one cover the closest words differ by a P of rank 1, in the smallest prime.
    double largest = 1 / std::sqrt(d_family.radices().front());
    const size_t covers = d_family.covers().size();
    if (covers == 1) {
        return largest;
    }
    if (size() * (covers - 1) / 2 > most_coherence_work) {
        return std::nullopt;
    }
    // The words under one cover form a group, so one search compares two covers.
    const auto search = make_exhaustive_search(d_family, 1, size() / covers);
    const size_t n = slot_length();
    simd::aligned_floats target(2 * n);
    simd::aligned_floats word(2 * n);
    for (int a = 1; a < int(covers); a++) {
        for (int b = 0; b < a; b++) {
            d_family.synthesize({ a }, target.data());
            d_family.synthesize({ b }, word.data());
            simd::multiply_conjugate(word.data(), target.data(), target.data(), n);
            d_family.synthesize({ 0 }, word.data());
            simd::multiply(word.data(), target.data(), target.data(), n);
            synthesize(search->best(target.data()), word.data());
            largest = std::max(largest, std::abs(simd::correlate(word.data(), target.data(), n)) /
                                            double(n));
        }
    }
    return largest;
}

} // namespace gr::ura
