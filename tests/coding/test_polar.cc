// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/polar_list_decoder.h>
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/simd/target.h>

#include <gtest/gtest.h>

#include <algorithm>

namespace gr::ura {
namespace {

bit_vector polar_data(uint64_t number, const polar_code& code)
{
    bit_vector data;
    append_number(data, number, code.data_bits());
    return data;
}

std::vector<float> noisy_ratios(const bit_vector& word, float deviation, random_source& random)
{
    std::vector<float> ratios;
    for (const uint8_t bit : word) {
        ratios.push_back(1 - 2 * float(bit) + deviation * random.gaussian().real());
    }
    return ratios;
}

float correlation_with(const bit_vector& word, const std::vector<float>& ratios)
{
    float sum = 0;
    for (size_t i = 0; i < word.size(); i++) {
        sum += word[i] != 0 ? -ratios[i] : ratios[i];
    }
    return sum;
}

TEST(polar, half_of_eight_channels_give_the_extended_hamming_code)
{
    const polar_code code(8, 4);
    EXPECT_EQ(code.is_data(), (bit_vector{ 0, 0, 0, 1, 0, 1, 1, 1 }));
    EXPECT_EQ(code.encode(bit_vector{ 1, 0, 0, 0 }), (bit_vector{ 1, 1, 1, 1, 0, 0, 0, 0 }));
    EXPECT_EQ(code.encode(bit_vector{ 0, 1, 0, 1 }), (bit_vector{ 0, 0, 1, 1, 0, 0, 1, 1 }));
    EXPECT_THROW(polar_code(12, 4), std::invalid_argument);
}

TEST(polar, a_list_is_as_good_as_maximum_likelihood_on_every_target)
{
    // The first two lists hold every word. The last holds one in ten.
    for (const auto& [length, bits, list] :
         { std::array{ 8, 8, 256 }, { 64, 7, 128 }, { 32, 9, 48 } }) {
        const polar_code code(length, bits);
        std::vector<bit_vector> even_words;
        for (unsigned number = 0; number < 1U << bits; number++) {
            if (__builtin_parity(number) == 0) {
                even_words.push_back(code.encode(polar_data(number, code)));
            }
        }
        polar_list_decoder decoder(code, std::vector<uint32_t>(bits, 1));
        for (const std::string& target : simd::targets()) {
            simd::set_target(target);
            random_source random(1);
            for (int trial = 0; trial < 40; trial++) {
                const auto ratios =
                    noisy_ratios(even_words[random.below(even_words.size())], 3, random);
                const auto score = [&](const bit_vector& word) {
                    return correlation_with(word, ratios);
                };
                const auto found = decoder.decode(ratios, list, 0);
                ASSERT_TRUE(found) << target;
                EXPECT_NEAR(score(code.encode(*found)),
                            score(std::ranges::max(even_words, {}, score)), 0.05)
                    << target;
            }
        }
        simd::set_target(simd::targets().front());
    }
}

TEST(polar, a_long_code_decodes_at_any_scale_and_survives_silence)
{
    const polar_code code(1024, 200);
    random_source random(2);
    std::vector<uint32_t> checks(200);
    std::ranges::generate(checks, [&] { return random.below(1 << 20); });
    polar_list_decoder decoder(code, checks);
    for (const auto& [scale, list] : { std::pair{ 1e-30F, 64 }, { 1.0F, 1024 }, { 1e30F, 16 } }) {
        bit_vector data(200);
        uint32_t syndrome = 0;
        for (size_t i = 0; i < data.size(); i++) {
            data[i] = random.bit();
            syndrome ^= data[i] * checks[i];
        }
        auto ratios = noisy_ratios(code.encode(data), 1.8F, random);
        std::ranges::for_each(ratios, [by = scale](float& each) { each *= by; });
        EXPECT_EQ(decoder.decode(ratios, list, syndrome), data);
        EXPECT_FALSE(decoder.decode(std::vector<float>(1024), list, syndrome));
    }
}

} // namespace
} // namespace gr::ura
