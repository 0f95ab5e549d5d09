// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/coding/reed_solomon.h>
#include <gnuradio/ura/coding/t_tree_code.h>

namespace gr::ura {

namespace {

bit_vector random_bits(size_t count, random_source& random)
{
    bit_vector bits(count);
    std::ranges::generate(bits, [&] { return random.bit(); });
    return bits;
}

std::set<bit_vector> recovered(const outer_code& code,
                               std::span<const listed_symbol> lists,
                               const std::set<bit_vector>& sent)
{
    std::set<bit_vector> found;
    code.recover(lists, 2, [&](const bit_vector& bits) {
        return sent.contains(bits) && found.insert(bits).second;
    });
    return found;
}

} // namespace

TEST(guruswami_sudan, returns_every_codeword_within_its_radius)
{
    random_source random(8);
    const reed_solomon code(12, 4, 16);
    int within = 0;
    for (int trial = 0; trial < 45; trial++) {
        std::set<std::pair<uint16_t, uint16_t>> distinct;
        for (int user = 0; user <= trial % 2; user++) {
            for (uint16_t position = 0;
                 const uint16_t symbol : code.encode(random_bits(12, random))) {
                distinct.emplace(position++, random.below(3) == 0 ? random.below(16) : symbol);
            }
        }
        std::vector<listed_symbol> points;
        std::ranges::for_each(distinct,
                              [&](auto each) { points.push_back({ each.first, each.second }); });
        const int multiplicity = 1 + trial % 3;
        const int radius = code.radius(points.size(), multiplicity);
        const auto found = code.list_recover(points, multiplicity);
        for (int number = 0; number < 4096; number++) {
            const reed_solomon::polynomial f{ uint16_t(number & 15), uint16_t(number >> 4 & 15),
                                              uint16_t(number >> 8) };
            if (std::ranges::count_if(points, [&](listed_symbol each) {
                    return code.value_at(f, each.position) == each.symbol;
                }) >= radius) {
                EXPECT_EQ(std::ranges::count(found, f), 1);
                within++;
            }
        }
    }
    EXPECT_GT(within, 40);
}

TEST(reed_solomon, separates_two_users_under_one_prefix_at_the_default_rate)
{
    random_source random(9);
    const reed_solomon code(105, 7, 32);
    const std::set sent{ random_bits(105, random), random_bits(105, random) };
    std::vector<listed_symbol> lists;
    for (const bit_vector& bits : sent) {
        const auto symbols = code.encode(bits);
        for (int i = 0; i < 26; i++) {
            const auto position = uint16_t(lists.size() * 7 % 32);
            lists.insert(lists.begin() + random.below(lists.size() + 1),
                         { position, symbols[position] });
        }
    }
    EXPECT_EQ(recovered(code, lists, sent), sent);
}

TEST(t_tree_code, survives_any_t_missing_symbols)
{
    random_source random(10);
    const t_tree_code code(40, 8, 16, 3);
    for (unsigned missing = 0; missing < 1 << 16; missing++) {
        if (std::popcount(missing) == 3) {
            const bit_vector bits = random_bits(40, random);
            std::vector<listed_symbol> lists;
            for (uint16_t position = 0; const uint16_t symbol : code.encode(bits)) {
                lists.push_back({ position, uint16_t(symbol ^ (missing >> position & 1) *
                                                                  (1 + random.below(255))) });
                position++;
            }
            ASSERT_EQ(recovered(code, lists, { bits }).size(), 1U) << missing;
        }
    }
}

} // namespace gr::ura
