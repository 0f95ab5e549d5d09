// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/root_energies.h"
#include <gnuradio/ura/coding/zadoff_chu.h>
#include <gnuradio/ura/simd/matrices.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// At 31 x 37 the FFT took as long as this many complex products of a matrix for each L log2(L).
constexpr double products_per_fft_step = 8;

//! The residues that the triangular numbers have, in order.
std::vector<int> triangular_residues(int modulus)
{
    std::vector<int> residues(modulus);
    for (int n = 0; n < modulus; n++) {
        residues[n] = triangular(n, modulus);
    }
    std::ranges::sort(residues);
    residues.erase(std::ranges::unique(residues).begin(), residues.end());
    return residues;
}

//! The kernel of the DFT along one side, under the Chinese remainder theorem.
sample side_kernel(int root, int residue, int side, int other_side)
{
    int64_t inverse = 0;
    while ((inverse * other_side - 1) % side != 0) {
        inverse++;
    }
    return phasor(double(inverse * root * residue % side) / side);
}

} // namespace

root_energies::root_energies(zak_grid grid, const shift_window& window) : d_window(window)
{
    const auto [rows, columns] = std::minmax(grid.delay_bins, grid.doppler_bins);
    const double products = (columns / 2.0 + rows) * (rows + 1) / 2 * columns;
    if (std::gcd(rows, columns) == 1 &&
        products < products_per_fft_step * grid.size() * std::log2(grid.size())) {
        prepare_matrices(rows, columns);
    } else {
        d_correlator.emplace(grid.size());
    }
}

void root_energies::prepare_matrices(int rows, int columns)
{
    const int length = rows * columns;
    const std::vector<int> filled_rows = triangular_residues(rows);
    const std::vector<int> filled_columns = triangular_residues(columns);
    d_filled_rows = filled_rows.size();
    d_filled_columns = filled_columns.size();
    d_width = size_t(columns + 7) / 8 * 8;

    const auto index_in = [](const std::vector<int>& residues, int value) {
        return std::ranges::lower_bound(residues, value) - residues.begin();
    };
    for (int n = 0; n < length; n++) {
        const int bin = triangular(n, length);
        d_cells.push_back(index_in(filled_rows, bin % rows) * d_filled_columns +
                          index_in(filled_columns, bin % columns));
        d_places.push_back(n % rows * d_width + n % columns);
    }
    for (int root = 0; root < rows; root++) {
        for (const int residue : filled_rows) {
            d_row_transform.push_back(side_kernel(root, residue, rows, columns));
        }
    }
    d_column_transform.resize(2 * d_width * d_filled_columns);
    for (size_t index = 0; index < d_filled_columns; index++) {
        for (int root = 0; root < columns; root++) {
            const sample value = side_kernel(root, filled_columns[index], columns, rows);
            d_column_transform[2 * index * d_width + root] = value.real();
            d_column_transform[(2 * index + 1) * d_width + root] = value.imag();
        }
    }
    for (int doppler = -d_window.last_doppler(); doppler <= d_window.last_doppler(); doppler++) {
        std::vector<sample>& tone = d_tones.emplace_back(length, 1);
        simd::rotate(tone, 1, -(doppler / double(length)), tone.data());
    }
    d_shifted.resize(size_t(2) * length);
    d_folded.resize(d_filled_rows * d_filled_columns);
    d_halfway.resize(2 * d_width * d_filled_rows);
    d_correlations.resize(2 * d_width * rows);
    d_sums.resize(d_width * rows);
}

void root_energies::add_by_matrices(std::span<const sample> y, std::span<float> energies)
{
    std::ranges::fill(d_sums, 0);
    for (size_t doppler = 0; doppler < d_tones.size(); doppler++) {
        simd::multiply(y, d_tones[doppler].data(), d_shifted.data());
        std::copy_n(d_shifted.begin(), d_window.last_delay(), &d_shifted[y.size()]);
        for (int delay = 0; delay <= d_window.last_delay(); delay++) {
            // The triangular numbers are symmetric about the middle sample.
            const sample* delayed = &d_shifted[delay];
            const size_t middle = y.size() / 2;
            std::ranges::fill(d_folded, 0);
            d_folded[d_cells[middle]] = delayed[middle];
            for (size_t n = 0; n < middle; n++) {
                d_folded[d_cells[n]] += delayed[n] + delayed[y.size() - 1 - n];
            }
            simd::matrix_product(d_folded, d_filled_columns, d_column_transform.data(), d_width,
                                 d_halfway.data());
            simd::matrix_product(d_row_transform, d_filled_rows, d_halfway.data(), d_width,
                                 d_correlations.data());
            const float weight = d_window.shifts()[delay * d_tones.size() + doppler].weight;
            for (size_t first = 0; first < d_sums.size(); first += d_width) {
                const float* re = &d_correlations[2 * first];
                const float* im = re + d_width;
                for (size_t column = 0; column < d_width; column++) {
                    d_sums[first + column] +=
                        weight * (re[column] * re[column] + im[column] * im[column]);
                }
            }
        }
    }
    for (size_t root = 0; root < energies.size(); root++) {
        energies[root] += d_sums[d_places[root]];
    }
}

void root_energies::add(std::span<const sample> y, std::span<float> energies)
{
    if (!d_correlator) {
        return add_by_matrices(y, energies);
    }
    for (const auto [delay, doppler, weight] : d_window.shifts()) {
        simd::add_powers(d_correlator->run(y, delay, doppler), weight, energies.data());
    }
}

} // namespace gr::ura
