// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/core/random.h>

#include <algorithm>

namespace gr::ura {

namespace {

// Luby and Rackoff showed that four rounds give a permutation that looks random both ways.
constexpr int rounds = 4;

//! Adds a hash of one half to the other. Doing it twice undoes it.
void feistel_round(std::span<uint8_t> bits, int round)
{
    std::span<uint8_t> source = bits.first(bits.size() / 2);
    std::span<uint8_t> target = bits.subspan(bits.size() / 2);
    if (round % 2 == 1) {
        std::swap(source, target);
    }
    uint64_t hash = random_source::mix(round + 1);
    for (size_t i = 0; i < source.size(); i += 64) {
        const auto chunk = source.subspan(i, std::min<size_t>(64, source.size() - i));
        hash = random_source::mix(hash ^ to_number(chunk));
    }
    random_source stream(hash);
    for (size_t i = 0; i < target.size(); i += 64) {
        const uint64_t word = stream.next();
        for (size_t j = 0; j < std::min<size_t>(64, target.size() - i); j++) {
            target[i + j] ^= uint8_t(word >> j & 1);
        }
    }
}

} // namespace

void scramble(std::span<uint8_t> bits)
{
    for (int round = 0; round < rounds; round++) {
        feistel_round(bits, round);
    }
}

void descramble(std::span<uint8_t> bits)
{
    for (int round = rounds - 1; round >= 0; round--) {
        feistel_round(bits, round);
    }
}

} // namespace gr::ura
