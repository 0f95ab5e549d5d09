// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/line_search.h"
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

line_search::line_search(const zc_preambles& code, int shifts)
    : d_code(code),
      d_delay_doppler(code.grid()),
      d_time_frequency({ code.grid().doppler_bins, code.grid().delay_bins }),
      d_product(code.slot_length()),
      d_grid(code.slot_length())
{
    const auto [rows, columns] = code.grid();
    require(std::gcd(rows, columns) == 1,
            "the paper's algorithms cross a line modulo delay_bins with one modulo doppler_bins, "
            "so these must be coprime; ",
            rows, " and ", columns, " share the factor ", std::gcd(rows, columns));
    for (const int prime : { 7, 11, 13, 17, 19, 23, 29, 31 }) {
        if (code.slot_length() % prime != 0 && std::ssize(d_shifts) < shifts) {
            d_shifts.push_back(prime);
        }
    }
}

void line_search::mark(zak_transform& domain, int shift, int lines, std::vector<uint8_t>& residues)
{
    const size_t modulus = residues.size();
    domain.to_grid(d_product, d_grid);
    std::vector<float> sums(modulus);
    for (size_t i = 0; i < d_grid.size(); i++) {
        sums[i % modulus] += std::sqrt(std::norm(d_grid[i]));
    }
    std::vector<size_t> order(modulus);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(),
                             [&](size_t residue) { return sums[residue * shift % modulus]; });
    for (const size_t residue : std::span(order).first(std::min<size_t>(lines, modulus))) {
        residues[residue] = 1;
    }
}

std::vector<int> line_search::crossings(std::span<const sample> frame, int lines)
{
    const size_t length = d_product.size();
    std::vector<uint8_t> modulo_rows(d_code.grid().delay_bins);
    std::vector<uint8_t> modulo_columns(d_code.grid().doppler_bins);
    for (const int shift : d_shifts) {
        std::ranges::fill(d_product, 0);
        for (size_t first = 0; first < frame.size(); first += length) {
            for (size_t n = 0; n < length; n++) {
                d_product[n] += frame[first + n] * std::conj(frame[first + (n + shift) % length]);
            }
        }
        mark(d_delay_doppler, shift, lines, modulo_columns);
        mark(d_time_frequency, shift, lines, modulo_rows);
    }
    std::vector<int> roots;
    std::ranges::copy_if(d_code.roots(), std::back_inserter(roots), [&](int root) {
        return modulo_rows[root % modulo_rows.size()] != 0 &&
               modulo_columns[root % modulo_columns.size()] != 0;
    });
    return roots;
}

} // namespace gr::ura
