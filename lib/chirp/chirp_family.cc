// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/chirp_family.h>
#include <gnuradio/ura/coding/galois_field.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace gr::ura {

namespace {

//! id / radix. A division in 128 bits is slow, so it is avoided where it can be.
word_id quotient(word_id id, unsigned radix)
{
    if (radix == 2) {
        return id >> 1;
    }
    return id >> 32 == 0 ? uint32_t(id) / radix : id / radix;
}

} // namespace

std::vector<int> digits_of(int dimension)
{
    require_range("dimension", dimension, 4, 1 << max_index_bits);
    std::vector<int> radices;
    int rest = dimension;
    for (int prime = 2; prime <= simd::largest_radix; prime++) {
        for (; rest % prime == 0; rest /= prime) {
            radices.push_back(prime);
        }
    }
    require(rest == 1, "a dimension's prime factors must be at most ", simd::largest_radix,
            ", but ", dimension, " has the factor ", rest);
    return radices;
}

chirp_family::chirp_family(int dimension,
                           std::vector<cover_matrix> covers,
                           std::optional<int> order)
    : d_dimension(dimension),
      d_radices(digits_of(dimension)),
      d_covers(std::move(covers)),
      d_order(order)
{
    for (int i = 0; i < digit_count(); i++) {
        d_q = std::lcm(d_q, d_radices[i]);
        for (int j = i; j < digit_count() && d_radices[j] == d_radices[i]; j++) {
            d_entries[i][j] = d_entries[j][i] = d_quadratic_count++;
            d_symbol_radices.push_back(d_radices[i]);
        }
    }
    d_symbol_radices.insert(d_symbol_radices.end(), d_radices.begin(), d_radices.end());
    d_sums.resize(d_symbol_radices.size());
    check_covers();
    if (order) {
        restrict_to(*order);
    }
    d_size = d_covers.size();
    for (const int radix : d_symbol_radices) {
        d_size *= radix;
    }
    for (; 2 * d_used <= d_size; d_used *= 2) {
    }
    d_last = chirp_of(d_used - 1);

    const int count = std::lcm(4, d_q);
    for (int step = 0; step < count; step++) {
        d_phases.push_back(4 * step % count == 0 ? quarter_turns.at(4 * step / count)
                                                 : phasor(double(step) / count));
    }
}

void chirp_family::check_covers() const
{
    const int m = digit_count();
    require_range("the number of covers", d_covers.size(), 1, max_covers);
    std::set<std::vector<int>> seen;
    for (const cover_matrix& cover : d_covers) {
        require(
            std::ssize(cover) == m &&
                std::ranges::all_of(cover, [&](const auto& row) { return std::ssize(row) == m; }),
            "in dimension ", d_dimension, " a cover must be ", m, " x ", m);
        std::vector<int> effect;
        for (int i = 0; i < m; i++) {
            for (int j = 0; j < m; j++) {
                require_range("each entry of a cover", cover[i][j], 0, d_q - 1);
                require(cover[i][j] == cover[j][i], "a cover must be symmetric");
                require(cover[i][j] == 0 || (is_binary() ? i != j : d_radices[i] != d_radices[j]),
                        "a cover must be 0 ",
                        is_binary() ? "on its diagonal" : "between digits of the same prime");
                effect.push_back(is_binary() ? cover[i][j] : 2 * cover[i][j] % d_q);
            }
        }
        require(seen.insert(effect).second, "two covers give the same words");
    }
}

void chirp_family::restrict_to(int order)
{
    const int m = digit_count();
    require(is_binary() && d_covers.size() == 1,
            "Kerdock and Delsarte-Goethals sets need a power of two as dimension, and no covers");
    require_range("delsarte_goethals", order, 0, (m - 1) / 2);
    const galois_field field(2, m);
    const auto trace = [&](int64_t exponent) {
        int sum = 0;
        for (int i = 0; i < m; i++) {
            sum ^= field.power(exponent << i);
        }
        return sum;
    };
    // The set is spanned by the forms Tr(t x y) and Tr(t (x^(2^j) y + x y^(2^j))), for j up to the
    // order.
    std::vector<symbol_set> basis;
    for (int j = 0; j <= order; j++) {
        for (int t = 0; t < m; t++) {
            symbol_set& form = basis.emplace_back();
            for (int x = 0; x < m; x++) {
                for (int y = x; y < m; y++) {
                    form[entry(x, y)] =
                        (trace(t + (x << j) + y) ^ (j > 0 ? trace(t + x + (y << j)) : 0)) != 0;
                }
            }
        }
    }
    // In reduced echelon form each entry is free, or a sum of earlier free ones.
    std::vector<uint8_t> pivots;
    for (int symbol = 0; symbol < d_quadratic_count; symbol++) {
        const auto unused = basis.begin() + std::ssize(pivots);
        if (const auto found = std::find_if(unused, basis.end(),
                                            [&](const symbol_set& form) { return form[symbol]; });
            found != basis.end()) {
            std::iter_swap(unused, found);
            for (symbol_set& form : basis) {
                form ^= &form != &*unused && form[symbol] ? *unused : symbol_set();
            }
            pivots.push_back(uint8_t(symbol));
            continue;
        }
        d_symbol_radices[symbol] = 1;
        for (size_t row = 0; row < pivots.size(); row++) {
            if (basis[row][symbol]) {
                d_sums[symbol].push_back(pivots[row]);
            }
        }
    }
}

uint8_t chirp_family::implied(const general_chirp& chirp, int symbol) const
{
    uint8_t sum = 0;
    for (const uint8_t earlier : d_sums[symbol]) {
        sum ^= chirp.symbols[earlier];
    }
    return sum;
}

general_chirp chirp_family::chirp_of(word_id id) const
{
    general_chirp chirp;
    for (size_t symbol = d_symbol_radices.size(); symbol-- > 0;) {
        const unsigned radix = d_symbol_radices[symbol];
        const word_id higher = quotient(id, radix);
        chirp.symbols[symbol] = uint8_t(id - higher * radix);
        id = higher;
    }
    chirp.cover = int(id);
    for (int symbol = 0; d_order && symbol < d_quadratic_count; symbol++) {
        chirp.symbols[symbol] |= implied(chirp, symbol);
    }
    return chirp;
}

word_id chirp_family::id_of(const general_chirp& chirp) const
{
    word_id id = chirp.cover;
    for (size_t symbol = 0; symbol < d_symbol_radices.size(); symbol++) {
        id = d_symbol_radices[symbol] == 1 ? id
                                           : id * d_symbol_radices[symbol] + chirp.symbols[symbol];
    }
    return id;
}

bool chirp_family::admits(const general_chirp& chirp, int digit) const
{
    if (!d_order) {
        return chirp <= d_last;
    }
    for (int symbol = entry(digit, digit); symbol <= entry(digit, digit_count() - 1); symbol++) {
        if (d_symbol_radices[symbol] == 1 && chirp.symbols[symbol] != implied(chirp, symbol)) {
            return false;
        }
    }
    return true;
}

void chirp_family::synthesize(const general_chirp& chirp, float* word) const
{
    // Phases are whole steps of the circle, built up from the least significant digit.
    const auto circle = uint32_t(d_phases.size());
    std::array<uint32_t, 1 << max_index_bits> phases;
    std::array<uint32_t, 1 << (max_index_bits - 1)> slopes;
    phases[0] = 0;
    size_t length = 1;
    for (int i = digit_count() - 1; i >= 0; length *= d_radices[i--]) {
        const uint32_t radix = d_radices[i];
        const uint32_t step = circle / radix;
        slopes[0] = step * chirp.symbols[linear(i)];
        size_t filled = 1;
        for (int j = digit_count() - 1; j > i; filled *= d_radices[j--]) {
            const uint32_t own = d_radices[j] == d_radices[i]
                                     ? (radix == 2 ? 1 : 2) * step * chirp.symbols[entry(i, j)]
                                     : 0;
            const uint32_t coupling =
                own + d_covers[chirp.cover][i][j] * (is_binary() ? 1 : 2 * circle / d_q);
            for (size_t u = filled; u < filled * d_radices[j]; u++) {
                slopes[u] = slopes[u - filled] + coupling;
            }
        }
        const uint32_t square = (radix == 2 ? step / 2 : step) * chirp.symbols[entry(i, i)];
        for (uint32_t t = 1; t < radix; t++) {
            for (size_t u = 0; u < length; u++) {
                phases[t * length + u] = phases[u] + t * (slopes[u] + t * square);
            }
        }
    }
    for (size_t n = 0; n < length; n++) {
        const sample value = d_phases[circle == 4 ? phases[n] & 3 : phases[n] % circle];
        word[n] = value.real();
        word[length + n] = value.imag();
    }
}

} // namespace gr::ura
