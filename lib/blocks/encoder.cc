// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/encoder.h>

namespace gr::ura {

encoder::encoder(code::sptr code)
    : chunk_block("encoder", code->message_bits()),
      d_code(std::move(code))
{
}

void encoder::process(std::span<uint8_t> bits, const std::vector<tag_t>& tags)
{
    for (const tag_t& tag : tags) {
        tag_next(tag.key, tag.value);
    }
    std::ranges::for_each(bits, [](uint8_t& bit) { bit &= 1; });
    slot_words words{ std::vector<uint32_t>(d_code->words_per_message()), {} };
    try {
        if (to_count(find_tag(tags, "users")) != 0U) {
            words = d_code->encode_words(bits);
        }
    } catch (const std::invalid_argument& error) {
        d_dropped.add(*d_logger, std::string("dropped a message: ") + error.what());
    } catch (const std::exception& error) {
        d_dropped.add(*d_logger, std::string("the encoder failed: ") + error.what());
    }
    tag_next(key("slots"), pmt::init_u32vector(words.slots.size(), words.slots));
    std::ranges::copy(words.samples, emit(words.slots.size() * d_code->slot_length()).begin());
}

slot_mapper::slot_mapper(code::sptr code, bool sum_users)
    : chunk_block("slot_mapper", size_t(code->words_per_message()) * code->slot_length()),
      d_code(std::move(code)),
      d_sum_users(sum_users),
      d_frame(sum_users ? d_code->frame_length() : 0)
{
    // A frame for each user is a hundred times the traffic, and each half buffer wakes two threads.
    constexpr long wide_buffer = 1 << 20;
    if (!sum_users) {
        set_min_output_buffer(0, wide_buffer);
    }
}

void slot_mapper::resume()
{
    chunk_block::resume();
    std::ranges::fill(d_frame, 0);
}

bool slot_mapper::read_slots(const pmt::pmt_t& tag)
{
    d_words.slots = pmt::is_u32vector(tag) ? pmt::u32vector_elements(tag) : std::vector<uint32_t>();
    return std::ssize(d_words.slots) == d_code->words_per_message() &&
           std::ranges::max(d_words.slots) < uint32_t(d_code->slot_count());
}

void slot_mapper::process(std::span<sample> words, const std::vector<tag_t>& tags)
{
    d_cursor.advance(tags);
    d_words.samples.assign(words.begin(), words.end());
    if (!read_slots(find_tag(tags, "slots"))) {
        d_dropped.add(*d_logger, "dropped a user whose words have no valid \"slots\" tag");
        d_words.slots.clear();
    }
    if (d_sum_users ? d_cursor.is_last() : d_cursor.is_first()) {
        tag_next(key("frame"), pmt::from_uint64(d_cursor.frame()));
        tag_next(key("users"), pmt::from_long(d_sum_users ? 1 : long(d_cursor.users())));
    }
    if (!d_sum_users) {
        add_words(d_words, emit(d_code->frame_length()));
        return;
    }
    add_words(d_words, d_frame);
    if (d_cursor.is_last()) {
        std::ranges::copy(d_frame, emit(d_frame.size()).begin());
        std::ranges::fill(d_frame, 0);
    }
}

} // namespace gr::ura
