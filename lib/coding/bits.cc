// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

std::vector<uint8_t> pack_bits(std::span<const uint8_t> bits)
{
    std::vector<uint8_t> payload(payload_size(int(bits.size())));
    for (size_t i = 0; i < bits.size(); i++) {
        payload[i / 8] |= uint8_t(bits[i] << (7 - i % 8));
    }
    return payload;
}

bit_vector unpack_bits(std::span<const uint8_t> payload, int bit_count)
{
    require(bit_count > 0, "a message must have at least one bit, not ", bit_count);
    require(payload.size() == size_t(payload_size(bit_count)), "a message of ", bit_count,
            " bits must have ", payload_size(bit_count), " bytes, not ", payload.size());
    bit_vector bits;
    for (const uint8_t byte : payload) {
        append_number(bits, byte, 8);
    }
    require(to_number(std::span(bits).subspan(bit_count)) == 0, "a message has ", bit_count,
            " bits, so the low ", bits.size() - bit_count, " bits of its last byte must be 0");
    bits.resize(bit_count);
    return bits;
}

} // namespace gr::ura
