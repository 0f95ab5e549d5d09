// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prm_decoder.h"
#include "prm/prm_delay_decoder.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/reed_solomon.h>
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/coding/t_tree_code.h>
#include <gnuradio/ura/core/require.h>

#include <set>

namespace gr::ura {

namespace {

// These bound the decoder's tables, and its search of a frame.
constexpr int most_label_bits = 22;
constexpr int most_search_bits = 27;

const prm_parameters& checked(const prm_parameters& given)
{
    require_range("message_bits", given.message_bits, 8, 1024);
    require_range("m (log2 of the samples in a slot)", given.m, 4, 10);
    require_range("p (log2 of the slots in a frame)", given.p, 2, 10);
    require_range("r (log2 of the slots of a user)", given.r, 2, std::min(given.p, 7));
    require_range("prefix_bits", given.prefix_bits, 1, std::min(given.message_bits - 1, 16));
    require_range("symbol_bits", given.symbol_bits, 1, 12);
    return given;
}

} // namespace

std::shared_ptr<prm_code> prm_code::make(const prm_parameters& parameters)
{
    return std::shared_ptr<prm_code>(new prm_code(parameters));
}

prm_code::prm_code(const prm_parameters& parameters)
    : d_parameters(checked(parameters)),
      d_book(prm_codebook::make(parameters.m, parameters.ranks)),
      d_pool(parameters.p, parameters.r),
      d_crc(parameters.crc_bits)
{
    d_parameters.ranks = d_book->ranks();
    const int label_bits = parameters.prefix_bits + parameters.symbol_bits;
    require(label_bits <= d_book->message_bits(),
            "prefix_bits + symbol_bits = ", parameters.prefix_bits, " + ", parameters.symbol_bits,
            " = ", label_bits, " needs 2^", label_bits, " = ", 1 << label_bits,
            " words, but these ranks give ", uint64_t(d_book->size()));
    require_range("prefix_bits + symbol_bits", label_bits, 2,
                  std::min(most_label_bits, most_search_bits - parameters.r));

    const int outer_bits = parameters.message_bits + parameters.crc_bits - parameters.prefix_bits;
    if (choose<bool>("outer", parameters.outer,
                     { { "reed-solomon", false }, { "t-tree", true } })) {
        d_outer = std::make_unique<t_tree_code>(outer_bits, parameters.symbol_bits,
                                                words_per_message(), parameters.t);
    } else {
        d_outer =
            std::make_unique<reed_solomon>(outer_bits, parameters.symbol_bits, words_per_message());
    }

    random_source source(0);
    std::set<uint64_t> taken;
    while (d_blocks.size() << parameters.m < size_t(1) << label_bits) {
        if (const uint64_t block = source.next() % d_book->block_count();
            taken.insert(block).second) {
            d_blocks.push_back(block);
        }
    }
}

std::vector<word_id> prm_code::words_of(std::span<const uint8_t> coded) const
{
    const uint64_t prefix = to_number(coded.first(d_parameters.prefix_bits));
    std::vector<word_id> words;
    for (const uint16_t symbol : d_outer->encode(coded.subspan(d_parameters.prefix_bits))) {
        const uint64_t label = prefix << d_parameters.symbol_bits | symbol;
        words.push_back(word_id(d_blocks[label / slot_length()]) * slot_length() +
                        label % slot_length());
    }
    return words;
}

bit_vector prm_code::coded_of(std::span<const uint8_t> bits) const
{
    bit_vector coded(bits.begin(), bits.end());
    scramble(coded);
    d_crc.append_to(coded);
    return coded;
}

bit_vector prm_code::message_of(bit_vector coded) const
{
    coded.resize(message_bits());
    descramble(coded);
    return coded;
}

slot_words prm_code::do_encode(std::span<const uint8_t> bits) const
{
    const bit_vector coded = coded_of(bits);
    const auto prefix = uint32_t(to_number(std::span(coded).first(d_parameters.prefix_bits)));

    const size_t n = slot_length();
    slot_words words{ {}, std::vector<sample>(words_per_message() * n) };
    simd::aligned_floats word(2 * n);
    for (const word_id id : words_of(coded)) {
        d_book->synthesize(id, word.data());
        simd::interleave(word.data(), n, &words.samples[words.slots.size() * n]);
        words.slots.push_back(slot_of(prefix, int(words.slots.size())));
    }
    return words;
}

std::unique_ptr<decoder> prm_code::do_make_decoder(const decoder_options& options) const
{
    auto self = std::static_pointer_cast<const prm_code>(shared_from_this());
    if (options.max_delay == 0) {
        return std::make_unique<prm_decoder>(std::move(self), options);
    }
    return std::make_unique<prm_delay_decoder>(std::move(self), options);
}

} // namespace gr::ura
