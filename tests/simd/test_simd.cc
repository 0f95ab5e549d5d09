// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/numerics/basis.h>
#include <gnuradio/ura/simd/decimator.h>
#include <gnuradio/ura/simd/fixed_point_scans.h>
#include <gnuradio/ura/simd/matrices.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <numeric>

namespace gr::ura {

#ifdef __aarch64__
TEST(simd, arm_runs_neon) { EXPECT_TRUE(simd::target().starts_with("neon")) << simd::target(); }
#endif

TEST(simd, walsh_hadamard_equals_the_matrix_product)
{
    on_every_target([] {
        random_source random(1);
        for (size_t length = 1; length <= 256; length *= 2) {
            for (const size_t batch : { 1, 3, 4, 24, 32 }) {
                const auto input = gaussian_floats(length * batch, random);
                auto output = input;
                simd::walsh_hadamard(output.data(), length, batch);
                for (size_t i = 0; i < output.size(); i += 5) {
                    double sum = 0;
                    for (size_t n = 0; n < length; n++) {
                        sum += input[n * batch + i % batch] *
                               (1 - 2 * __builtin_parity(n & (i / batch)));
                    }
                    ASSERT_NEAR(output[i], sum, 1e-4) << length << " x " << batch;
                }
            }
        }
    });
}

TEST(simd, correlate_and_energy_take_any_length)
{
    on_every_target([] {
        random_source random(2);
        for (const size_t n : { 1, 7, 12, 72, 256 }) {
            const auto a = gaussian_floats(2 * n, random);
            const auto b = gaussian_floats(2 * n, random);
            sample sum = 0;
            for (size_t i = 0; i < n; i++) {
                sum += sample(a[i], -a[n + i]) * sample(b[i], b[n + i]);
            }
            EXPECT_LT(std::abs(simd::correlate(a.data(), b.data(), n) - sum), 1e-4);
            EXPECT_NEAR(simd::energy(a.data(), n), simd::correlate(a.data(), a.data(), n).real(),
                        1e-3);
        }
    });
}

TEST(simd, interleaved_kernels_equal_their_formulas_at_any_length)
{
    on_every_target([] {
        random_source random(3);
        for (const size_t n : { 1, 7, 16, 45, 839 }) {
            std::vector<sample> z(n);
            std::ranges::generate(z, [&] { return random.gaussian(); });
            std::vector<sample> turned(n);
            std::vector<float> added(n, 1);
            std::vector<float> kept(n, 1);
            simd::rotate(z, { 0, 2 }, 0.123, turned.data());
            simd::add_powers(z, 3, added.data());
            simd::keep_highest_powers(z, kept.data());
            simd::sample_totals wanted;
            for (size_t i = 0; i < n; i++) {
                const float power = std::norm(z[i]);
                ASSERT_LT(std::abs(turned[i] - z[i] * sample(0, 2) * phasor(0.123 * double(i))),
                          1e-5);
                ASSERT_NEAR(added[i], 1 + 3 * power, 1e-5);
                ASSERT_NEAR(kept[i], std::max(1.0F, power), 1e-5);
                wanted = { wanted.sum + std::complex<double>(z[i]), wanted.energy + power,
                           std::max<double>(wanted.highest_power, power) };
            }
            const simd::sample_totals totals = simd::totals_of(z);
            EXPECT_LT(std::abs(totals.sum - wanted.sum), 1e-4);
            EXPECT_NEAR(totals.energy, wanted.energy, 1e-3);
            EXPECT_NEAR(totals.highest_power, wanted.highest_power, 1e-5);
        }
    });
}

TEST(simd, the_first_of_the_highest_powers_is_found_wherever_it_lies)
{
    on_every_target([] {
        for (const size_t n : { 1, 5, 32, 45 }) {
            std::vector<float> powers(n, 1);
            for (size_t first = n; first-- > 0;) {
                powers[first] = 2;
                ASSERT_EQ(simd::highest_of(powers), first);
            }
        }
    });
}

TEST(simd, ranked_folds_are_the_strongest_rows)
{
    on_every_target([] {
        constexpr size_t n = 64;
        random_source random(3);
        const auto z = gaussian_floats(2 * n, random);
        const simd::fold_input input{ z.data(), n, 1, simd::pair_phase::quarter };
        simd::aligned_floats scratch(simd::fold_scratch_size(n));
        std::array<simd::fold_choice, simd::shifts_per_scan> choices{};
        simd::rank_folds(input, 48, choices.size(), scratch.data(), choices.data());
        for (const simd::fold_choice choice : choices) {
            const float chosen =
                std::abs(simd::fold(input, choice.shift, choice.row, scratch.data()));
            EXPECT_NEAR(chosen, choice.strength, 0.01);
            for (size_t row = 0; row < n / 2; row++) {
                EXPECT_LE(std::abs(simd::fold(input, choice.shift, row, scratch.data())),
                          chosen * 1.001);
            }
        }
    });
}

TEST(simd, fixed_point_scans_find_the_folds_that_floating_point_does)
{
    on_every_target([] {
        random_source random(4);
        for (const auto& [n, antennas] :
             { std::pair<size_t, size_t>(32, 1), { 256, 1 }, { 128, 3 }, { 1024, 2 } }) {
            for (const auto phase :
                 { simd::pair_phase::sign, simd::pair_phase::quarter, simd::pair_phase::any }) {
                const auto z = gaussian_floats(2 * n * antennas, random);
                const simd::fold_input input{ z.data(), n, antennas, phase };
                simd::aligned_floats scratch(simd::fold_scratch_size(n * antennas));
                std::array<simd::fold_choice, simd::scan_lanes> exact{};
                simd::rank_folds(input, n - 16, exact.size(), scratch.data(), exact.data());

                simd::aligned_integers fixed(z.size());
                simd::aligned_integers work(simd::scan_lanes * n);
                simd::to_fixed_point(z.data(), z.size(), simd::fold_scan_energy, fixed.data());
                const auto peaks = simd::scan_folds(input, fixed.data(), n - 16, work.data());
                for (size_t lane = 0; lane < exact.size(); lane++) {
                    const sample found =
                        simd::fold(input, n - 16 + lane, peaks.rows[lane], scratch.data());
                    EXPECT_NEAR(std::abs(found) / exact[lane].strength, 1, 0.05) << n;
                }
            }
        }
    });
}

TEST(simd, a_scan_of_blocks_finds_each_planted_word_even_at_full_scale)
{
    on_every_target([] {
        constexpr size_t n = 64;
        random_source random(5);
        std::vector<uint16_t> order(n);
        std::iota(order.rbegin(), order.rend(), 0);
        std::vector<uint16_t> turns(n / 8 * simd::scan_lanes);
        std::ranges::generate(turns, [&] { return uint16_t(random.next()); });
        for (const size_t points : { 4, 16, 64 }) {
            for (size_t lane = 0; lane < simd::scan_lanes; lane++) {
                const size_t wanted = random.below(n);
                const size_t coset_bits = n / points - 1;
                std::vector<simd::turned_sample> z(n);
                for (size_t row = wanted & coset_bits; row < n; row += n / points) {
                    const int turn = (turns[row / 8 * simd::scan_lanes + lane] >> 2 * (row % 8)) +
                                     2 * __builtin_parity(row & wanted & ~coset_bits);
                    const sample value = phasor(turn % 4 / 4.0 + 0.1) *
                                         std::sqrt(simd::block_scan_energy(points) / float(points));
                    const auto [re, im] = std::pair(int16_t(value.real()), int16_t(value.imag()));
                    z[order[row]] = { { re, im, int16_t(-re), int16_t(-im), re } };
                }
                simd::aligned_integers work(2 * n * simd::scan_lanes);
                const auto peaks =
                    simd::scan_blocks(z.data(), order, turns.data(), points, work.data());
                EXPECT_EQ(peaks.rows[lane], int(wanted));
                EXPECT_NEAR(peaks.levels[lane], 0.9 * 32768, 200);
            }
        }
    });
}

TEST(simd, a_basis_correlates_and_combines_as_its_vectors_do)
{
    on_every_target([] {
        constexpr size_t n = simd::padded(101);
        random_source random(6);
        simd::basis basis(101);
        for (const int cycles : { -3, -1, 0, 1, 2 }) {
            basis.add_tone(cycles);
        }
        basis.add_polynomials(1, 4);
        const auto z = gaussian_floats(2 * n, random);
        for (size_t count = 1; count <= basis.size(); count++) {
            std::vector<sample> sums(count);
            basis.correlate_all(z.data(), sums);
            simd::aligned_floats difference = z;
            basis.combine(sums, difference.data());
            for (size_t index = 0; index < count; index++) {
                EXPECT_LT(std::abs(sums[index] - simd::correlate(basis[index], z.data(), n)), 1e-3);
                simd::add_scaled(-sums[index], basis[index], difference.data(), n);
            }
            EXPECT_LT(simd::energy(difference.data(), n), 1e-4);
        }
    });
}

TEST(simd, matrix_product_equals_the_sums)
{
    on_every_target([] {
        constexpr size_t rows = 7;
        constexpr size_t inner = 5;
        constexpr size_t width = 24;
        random_source random(7);
        std::vector<sample> left(rows * inner);
        std::ranges::generate(left, [&] { return random.gaussian(); });
        const auto right = gaussian_floats(2 * inner * width, random);
        simd::aligned_floats out(2 * rows * width);
        simd::matrix_product(left, inner, right.data(), width, out.data());
        for (size_t row = 0; row < rows; row++) {
            for (size_t k = 0; k < inner; k++) {
                simd::add_scaled(-left[row * inner + k], &right[2 * k * width],
                                 &out[2 * row * width], width);
            }
        }
        EXPECT_LT(simd::energy(out.data(), rows * width), 1e-8);
    });
}

TEST(simd, a_decimator_passes_its_band_undelayed_in_any_chunks_and_stops_aliases)
{
    on_every_target([] {
        constexpr size_t factor = 7;
        constexpr double middle = 0.31;
        // In units of the output's rate.
        for (const double offset : { -0.22, 0.0, 0.2, 0.78, -0.8, 1.1, 3.0 }) {
            std::vector<sample> tone(3000);
            for (size_t n = 0; n < tone.size(); n++) {
                tone[n] = phasor((middle + offset / factor) * double(n));
            }
            simd::decimator decimator(factor, middle);
            std::vector<sample> out;
            for (size_t at = 0, size = 1; at < tone.size(); at += size, size = size * 5 % 331) {
                decimator.push(std::span(tone).subspan(at, std::min(size, tone.size() - at)), out);
            }
            ASSERT_EQ(out.size(), (tone.size() - decimator.lookahead()) / factor + 1);
            for (size_t n = 10; n < out.size(); n++) {
                const sample wanted = std::abs(offset) < 0.5 ? tone[n * factor] : 0;
                ASSERT_LT(std::abs(out[n] - wanted), from_db(-80.0 / 2)) << offset;
            }
        }
    });
}

} // namespace gr::ura
