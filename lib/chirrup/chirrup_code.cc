// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/chirrup_decoder.h"
#include <gnuradio/ura/chirrup/chirrup_code.h>
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/split.h>

#include <algorithm>

namespace gr::ura {

namespace {

std::vector<int> parity_bits_of(const chirrup_parameters& parameters, int patch_bits)
{
    const int r = parameters.r;
    require_range("r (log2 of the number of patches)", r, 0, 2);
    require_range("m + p + r (log2 of the frame length)", parameters.m + parameters.p + r, 5,
                  chirrup_code::max_frame_bits);
    if (!parameters.parity_bits.empty()) {
        require(parameters.parity_bits.size() == size_t(1) << r,
                "parity_bits must have one entry for each patch: ", 1 << r, " for r = ", r,
                ", not ", parameters.parity_bits.size());
        return parameters.parity_bits;
    }
    std::vector<int> bits = std::vector<std::vector<int>>{ { 0 }, { 0, 15 }, { 0, 10, 10, 15 } }[r];
    for (int& each : bits) {
        each = std::min(each, patch_bits / 2);
    }
    return bits;
}

} // namespace

std::shared_ptr<chirrup_code> chirrup_code::make(const chirrup_parameters& parameters)
{
    return std::shared_ptr<chirrup_code>(new chirrup_code(parameters));
}

chirrup_code::chirrup_code(const chirrup_parameters& parameters)
    : d_parameters(parameters),
      d_format(parameters.m, parameters.p, parameters.real),
      d_tree(d_format.bit_count(),
             parity_bits_of(parameters, d_format.bit_count()),
             parameters.parity_matrices),
      d_crc(parameters.crc_bits)
{
    d_parameters.parity_bits = d_tree.parity_bits();
    require(d_crc.width() < d_tree.message_bits(), "the frame carries ", d_tree.message_bits(),
            " bits, so crc_bits must be from 0 to ", d_tree.message_bits() - 1, ", not ",
            d_crc.width());
}

slot_words chirrup_code::do_encode(std::span<const uint8_t> bits) const
{
    bit_vector message(bits.begin(), bits.end());
    if (d_parameters.scramble) {
        scramble(message);
    }
    d_crc.append_to(message);

    const size_t n = slot_length();
    slot_words words{ {}, std::vector<sample>(words_per_message() * n) };
    simd::aligned_floats word(2 * n);
    uint32_t first_slot = 0;
    for (const bit_vector& patch : d_tree.split(message)) {
        const placement primary = d_format.primary_of(patch);
        for (const placement& each : { primary, d_format.twin_of(primary) }) {
            synthesize(each.chirp, d_format.m(), word.data());
            // Adding 0 clears the sign of zeros, which would differ between SIMD targets.
            std::ranges::for_each(word, [](float& value) { value += 0.0F; });
            simd::interleave(word.data(), n, &words.samples[words.slots.size() * n]);
            words.slots.push_back(first_slot + each.slot);
        }
        first_slot += d_format.slot_count();
    }
    return words;
}

std::unique_ptr<decoder> chirrup_code::do_make_decoder(const decoder_options& options) const
{
    return std::make_unique<chirrup_decoder>(
        std::static_pointer_cast<const chirrup_code>(shared_from_this()), options);
}

} // namespace gr::ura
