// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/simd/fold.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

namespace gr::ura {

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

} // namespace gr::ura
