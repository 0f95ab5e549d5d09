// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/handover.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/chirp/codebook.h>

namespace gr::ura {

//! The OMP peeler on each slot. It has frame_decoder's `pdus` and `frames`, and the residual as
//! an optional output.
class slot_decoder : public chunk_block<sample, sample>
{
public:
    slot_decoder(const codebook& book, const decoder_options& options, effort level);

    void set_effort(effort level) { d_level = level; }
    const code& waveform() const { return *d_book; }
    decoder_options options() const { return d_changes.options(); }
    void set_options(const decoder_options& options);

    //! Slots that were zero or not finite, or on which the decoder failed. Each left zeros as its
    //! residual.
    uint64_t dropped() const { return d_dropped.count() + d_failed.count(); }

private:
    void process(std::span<sample> slot, const std::vector<tag_t>& tags) override;

    std::shared_ptr<const code> d_book;
    std::unique_ptr<decoder> d_decoder;
    handover<decoder_options, decoder> d_changes;
    std::atomic<effort> d_level;
    uint64_t d_frame = UINT64_MAX;
    drop_counter d_dropped;
    failure_counter d_failed;
};

//! Each vector becomes the bits of its nearest word, tagged with the vector's number as `frame`.
class grassmannian_quantizer : public chunk_block<sample, uint8_t>
{
public:
    grassmannian_quantizer(const std::shared_ptr<const codebook>& book,
                           const decoder_options& options,
                           effort level);

    //! Vectors that were zero or not finite, or on which the search failed. Nothing left for them.
    uint64_t dropped() const { return d_dropped.count() + d_failed.count(); }

private:
    void process(std::span<sample> vector, const std::vector<tag_t>& tags) override;

    quantizer d_quantizer;
    uint64_t d_frame = UINT64_MAX;
    drop_counter d_dropped;
    failure_counter d_failed;
};

} // namespace gr::ura
