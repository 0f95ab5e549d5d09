// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/reed_solomon.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

namespace {

using element = galois_field::element;

int checked_symbol_bits(int message_bits, int symbol_bits, int length)
{
    require_range("symbol_bits", symbol_bits, 1, 12);
    require(length <= 1 << symbol_bits, "a Reed-Solomon code over 2^", symbol_bits, " = ",
            1 << symbol_bits, " symbols cannot be ", length, " long");
    require(message_bits > symbol_bits && message_bits <= symbol_bits * length,
            "a Reed-Solomon code of ", length, " symbols of ", symbol_bits, " bits carries ",
            symbol_bits + 1, " to ", length, " x ", symbol_bits, " = ", symbol_bits * length,
            " bits, not ", message_bits);
    return symbol_bits;
}

size_t constraints_of(size_t points, int multiplicity)
{
    return points * multiplicity * (multiplicity + 1) / 2;
}

} // namespace

reed_solomon::reed_solomon(int message_bits, int symbol_bits, int length)
    : d_message_bits(message_bits),
      d_symbol_bits(checked_symbol_bits(message_bits, symbol_bits, length)),
      d_length(length),
      d_dimension((message_bits + symbol_bits - 1) / symbol_bits),
      d_field(2, symbol_bits)
{
}

element reed_solomon::value_at(const polynomial& f, element x) const
{
    element value = 0;
    for (size_t i = f.size(); i-- > 0;) {
        value = d_field.times(value, x) ^ f[i];
    }
    return value;
}

std::vector<uint16_t> reed_solomon::encode(std::span<const uint8_t> bits) const
{
    bit_vector padded(bits.begin(), bits.end());
    padded.resize(size_t(d_dimension) * d_symbol_bits);
    polynomial f;
    for (size_t at = 0; at < padded.size(); at += d_symbol_bits) {
        f.push_back(element(to_number(std::span(padded).subspan(at, d_symbol_bits))));
    }
    std::vector<uint16_t> symbols(d_length);
    for (int position = 0; position < d_length; position++) {
        symbols[position] = value_at(f, element(position));
    }
    return symbols;
}

reed_solomon::polynomial reed_solomon::through(std::span<const listed_symbol> points) const
{
    // Newton's form: `zeros` vanishes at all the points so far.
    polynomial f(d_dimension);
    polynomial zeros{ 1 };
    for (const auto [x, y] : points) {
        const element factor = d_field.over(y ^ value_at(f, x), value_at(zeros, x));
        zeros.push_back(0);
        for (size_t i = zeros.size() - 1; i-- > 0;) {
            f[i] ^= d_field.times(factor, zeros[i]);
            zeros[i + 1] ^= zeros[i];
            zeros[i] = d_field.times(zeros[i], x);
        }
    }
    return f;
}

int reed_solomon::weighted_degree_for(size_t points, int multiplicity) const
{
    // The first at which there are more monomials than constraints.
    int degree = 0;
    for (size_t monomials = 1; monomials <= constraints_of(points, multiplicity);) {
        monomials += ++degree / (d_dimension - 1) + 1;
    }
    return degree;
}

int reed_solomon::radius(size_t points, int multiplicity) const
{
    return weighted_degree_for(points, multiplicity) / multiplicity + 1;
}

element
reed_solomon::derivative(const bivariate& q, listed_symbol at, size_t in_x, size_t in_y) const
{
    // Hasse's derivative. By Lucas's theorem a binomial is odd when the lower number's bits are a
    // subset.
    element sum = 0;
    for (size_t j = q.size(); j-- > in_y;) {
        element inner = 0;
        for (size_t i = (j & in_y) == in_y ? q[j].size() : 0; i-- > in_x;) {
            inner = d_field.times(inner, at.position) ^ ((i & in_x) == in_x ? q[j][i] : 0);
        }
        sum = d_field.times(sum, at.symbol) ^ inner;
    }
    return sum;
}

reed_solomon::bivariate reed_solomon::interpolate(std::span<const listed_symbol> points,
                                                  int multiplicity) const
{
    // Koetter's algorithm keeps, for each degree in y, the least polynomial that meets the
    // constraints so far.
    const size_t count = weighted_degree_for(points.size(), multiplicity) / (d_dimension - 1) + 1;
    std::vector<bivariate> all(count, bivariate(count));
    std::vector<size_t> degrees(count);
    std::vector<element> errors(count);
    for (size_t j = 0; j < count; j++) {
        all[j][j] = { 1 };
        degrees[j] = j * (d_dimension - 1);
    }
    const auto meet = [&](listed_symbol point, size_t in_x, size_t in_y) {
        size_t least = count;
        for (size_t j = 0; j < count; j++) {
            errors[j] = derivative(all[j], point, in_x, in_y);
            least = errors[j] != 0 && (least == count || degrees[j] < degrees[least]) ? j : least;
        }
        for (size_t row = 0; least < count && row < count; row++) {
            polynomial& pivot = all[least][row];
            for (size_t j = 0; j < count; j++) {
                const element factor = j == least ? 0 : d_field.over(errors[j], errors[least]);
                all[j][row].resize(std::max(all[j][row].size(), factor == 0 ? 0 : pivot.size()));
                for (size_t i = 0; factor != 0 && i < pivot.size(); i++) {
                    all[j][row][i] ^= d_field.times(factor, pivot[i]);
                }
            }
            pivot.resize(pivot.size() + size_t(!pivot.empty()));
            for (size_t i = pivot.size(); i-- > 0;) {
                pivot[i] = d_field.times(pivot[i], point.position) ^ (i > 0 ? pivot[i - 1] : 0);
            }
        }
        if (least < count) {
            degrees[least]++;
        }
    };
    for (const listed_symbol point : points) {
        for (int in_y = 0; in_y < multiplicity; in_y++) {
            for (int in_x = 0; in_x + in_y < multiplicity; in_x++) {
                meet(point, in_x, in_y);
            }
        }
    }
    return all[std::ranges::min_element(degrees) - degrees.begin()];
}

void reed_solomon::find_roots(bivariate q, polynomial& prefix, std::vector<polynomial>& roots) const
{
    // Roth and Ruckenstein: divide by x as often as it goes, and the next coefficient is a root of
    // q(0, y).
    if (std::ssize(prefix) == d_dimension) {
        if (std::ranges::all_of(q[0], [](element each) { return each == 0; })) {
            roots.push_back(prefix);
        }
        return;
    }
    size_t lowest = SIZE_MAX;
    for (const polynomial& row : q) {
        const auto first = std::ranges::find_if(row, [](element each) { return each != 0; });
        lowest = first == row.end() ? lowest : std::min<size_t>(lowest, first - row.begin());
    }
    polynomial at_zero;
    size_t width = 0;
    for (polynomial& row : q) {
        row.erase(row.begin(), row.begin() + long(std::min(lowest, row.size())));
        at_zero.push_back(row.empty() ? 0 : row[0]);
        width = std::max(width, row.size());
    }
    for (int y = 0; y < d_field.size(); y++) {
        if (value_at(at_zero, element(y)) != 0) {
            continue;
        }
        // q(x, x y + root), by Horner's shift and then a power of x for each row.
        bivariate next = q;
        std::ranges::for_each(next, [&](polynomial& row) { row.resize(width); });
        for (size_t done = 0; done < next.size(); done++) {
            for (size_t j = next.size() - 1; j-- > done;) {
                std::ranges::transform(
                    next[j], next[j + 1], next[j].begin(),
                    [&](element a, element b) { return a ^ d_field.times(b, element(y)); });
            }
            next[done].insert(next[done].begin(), done, 0);
        }
        prefix.push_back(element(y));
        find_roots(std::move(next), prefix, roots);
        prefix.pop_back();
    }
}

std::vector<reed_solomon::polynomial>
reed_solomon::list_recover(std::span<const listed_symbol> points, int multiplicity) const
{
    std::vector<polynomial> roots;
    polynomial prefix;
    find_roots(interpolate(points, multiplicity), prefix, roots);
    return roots;
}

bool reed_solomon::propose(const polynomial& f,
                           std::span<const listed_symbol> lists,
                           const judge& accept) const
{
    // Some polynomial passes through any k points. So one that meets only k of them is offered to
    // the CRC only if the lists hold no other points.
    const long agreeing = std::ranges::count_if(
        lists, [&](listed_symbol each) { return value_at(f, each.position) == each.symbol; });
    bit_vector bits;
    for (const element each : f) {
        append_number(bits, each, d_symbol_bits);
    }
    const bool padded_with_zeros = std::count(bits.begin() + d_message_bits, bits.end(), 1) == 0;
    bits.resize(d_message_bits);
    return agreeing >= std::min<long>(d_dimension + 1, std::ssize(lists)) && padded_with_zeros &&
           accept(bits);
}

bool reed_solomon::recover(std::span<const listed_symbol> lists,
                           int depth,
                           const judge& accept) const
{
    std::vector<listed_symbol> surest;
    for (const listed_symbol each : lists) {
        if (std::ranges::count(surest, each.position, &listed_symbol::position) == 0) {
            surest.push_back(each);
        }
    }
    if (std::ssize(surest) < d_dimension ||
        propose(through(std::span(surest).first(d_dimension)), lists, accept)) {
        return false;
    }
    bool found = false;
    for (int multiplicity = 1; multiplicity <= std::max(1, depth) && !found; multiplicity++) {
        if (constraints_of(lists.size(), multiplicity) > max_constraints) {
            return true;
        }
        for (const polynomial& f : list_recover(lists, multiplicity)) {
            found = propose(f, lists, accept) || found;
        }
    }
    return false;
}

std::vector<size_t> reed_solomon::attempt_sizes(size_t length) const
{
    // Each attempt erases a quarter of the redundancy more. Finer steps gained nothing in trials.
    const size_t redundancy = length - d_dimension;
    std::vector<size_t> sizes;
    for (size_t size = length; size == length || size > size_t(d_dimension) + 1;) {
        sizes.push_back(size);
        size -= std::min(size, std::max<size_t>(2, redundancy / 4));
    }
    return sizes;
}

} // namespace gr::ura
