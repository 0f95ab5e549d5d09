// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/crc.h>
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/coding/tree_code.h>

namespace gr::ura {

TEST(crc, gives_the_catalogued_check_values)
{
    const std::vector<uint8_t> digits{ '1', '2', '3', '4', '5', '6', '7', '8', '9' };
    EXPECT_EQ(crc(16).of(unpack_bits(digits, 72)), 0x29b1U);     // CRC-16/IBM-3740
    EXPECT_EQ(crc(32).of(unpack_bits(digits, 72)), 0x0376e6e7U); // CRC-32/MPEG-2
}

TEST(crc, catches_every_single_error)
{
    for (int width = 1; width <= crc::max_width; width++) {
        bit_vector bits{ 1, 0, 0, 1, 1, 1, 0 };
        crc(width).append_to(bits);
        EXPECT_TRUE(crc(width).passes(bits));
        for (uint8_t& bit : bits) {
            bit ^= 1;
            EXPECT_FALSE(crc(width).passes(bits));
            bit ^= 1;
        }
    }
}

TEST(scrambler, is_undone_at_every_length)
{
    random_source random(4);
    for (size_t length = 1; length < 300; length++) {
        bit_vector bits(length);
        std::ranges::generate(bits, [&] { return random.bit(); });
        bit_vector changed = bits;
        scramble(changed);
        EXPECT_TRUE(length < 20 || changed != bits);
        descramble(changed);
        EXPECT_EQ(changed, bits);
    }
}

TEST(tree_code, joins_shuffled_patches)
{
    const tree_code tree(30, { 0, 12, 12, 20 });
    random_source random(5);
    std::set<bit_vector> sent;
    std::vector<std::vector<bit_vector>> lists(4);
    for (int user = 0; user < 50; user++) {
        bit_vector message(tree.message_bits());
        std::ranges::generate(message, [&] { return random.bit(); });
        for (size_t patch = 0; const bit_vector& bits : tree.split(*sent.insert(message).first)) {
            lists[patch].insert(lists[patch].begin() + random.below(user + 1), bits);
            patch++;
        }
    }
    bool capped = false;
    auto paths = tree.join(lists, capped);
    keep_unambiguous(paths);
    std::set<bit_vector> joined;
    for (const auto& path : paths) {
        joined.insert(path.message);
    }
    EXPECT_EQ(joined, sent);
    EXPECT_FALSE(capped);
}

TEST(tree_code, says_when_it_caps_its_paths)
{
    const std::vector<bit_vector> list(300, bit_vector(10));
    bool capped = false;
    EXPECT_EQ(tree_code(10, { 0, 0 }).join({ list, list }, capped).size(), tree_code::max_paths);
    EXPECT_TRUE(capped);
}

} // namespace gr::ura
