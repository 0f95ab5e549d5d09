// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/blocks.h>

namespace gr::ura {

slot_decoder::slot_decoder(const codebook& book, const decoder_options& options, effort level)
    : chunk_block("slot_decoder", book.slot_length(), 1, true),
      d_book(book.share()),
      d_decoder(book.make_decoder(options)),
      d_changes(options),
      d_level(level)
{
    message_port_register_out(key("pdus"));
    message_port_register_out(key("frames"));
}

void slot_decoder::set_options(const decoder_options& options)
{
    d_changes.offer(options, d_book->make_decoder(options));
}

void slot_decoder::process(std::span<sample> slot, const std::vector<tag_t>& tags)
{
    d_changes.collect(d_decoder);
    d_frame = to_count(find_tag(tags, "frame")).value_or(d_frame + 1);
    frame_result result;
    try {
        require_direction(slot);
        d_failed.guard(*d_logger, [&] { result = d_decoder->decode(slot, d_level); });
    } catch (const std::invalid_argument& error) {
        d_dropped.add(*d_logger, std::string("skipped a slot: ") + error.what());
    }
    publish_result(*this, result, d_frame, find_tag(tags, "rx_time"));
    tag_next(key("frame"), pmt::from_uint64(d_frame));
    std::ranges::copy(result.residual, emit(slot.size()).begin());
}

grassmannian_quantizer::grassmannian_quantizer(const std::shared_ptr<const codebook>& book,
                                               const decoder_options& options,
                                               effort level)
    : chunk_block("grassmannian_quantizer", book->slot_length()),
      d_quantizer(book, options, level)
{
}

void grassmannian_quantizer::process(std::span<sample> vector, const std::vector<tag_t>& tags)
{
    d_frame = to_count(find_tag(tags, "frame")).value_or(d_frame + 1);
    try {
        require_direction(vector);
        bit_vector bits;
        if (d_failed.guard(*d_logger, [&] { bits = d_quantizer.quantize(vector); })) {
            tag_next(key("frame"), pmt::from_uint64(d_frame));
            std::ranges::copy(bits, emit(bits.size()).begin());
        }
    } catch (const std::invalid_argument& error) {
        d_dropped.add(*d_logger, std::string("skipped a vector: ") + error.what());
    }
}

} // namespace gr::ura
