// SPDX-License-Identifier: GPL-3.0-or-later
// Decoders that throw, in running flowgraphs.
#include <gnuradio/top_block.h>
#include <gnuradio/ura/blocks/frame_decoder.h>
#include <gnuradio/ura/chirp/blocks.h>

#include <gtest/gtest.h>

namespace gr::ura {
namespace {

constexpr int length = 16;
constexpr int frames = 12;

//! It throws on a frame that begins with a negative sample, and finds nothing in others.
class brittle_decoder : public decoder
{
    frame_result decode(std::span<const sample> frame, effort /*level*/) override
    {
        if (frame[0].real() < 0) {
            throw std::runtime_error("a brittle decoder");
        }
        return {};
    }
};

class brittle_code : public code
{
    int message_bits() const override { return 1; }
    int slot_length() const override { return length; }
    int slot_count() const override { return 1; }
    int words_per_message() const override { return 1; }
    slot_words do_encode(std::span<const uint8_t> /*bits*/) const override { return {}; }
    std::unique_ptr<decoder> do_make_decoder(const decoder_options& /*options*/) const override
    {
        return std::make_unique<brittle_decoder>();
    }
};

//! What it throws is not even a std::exception.
class broken_search : public word_search
{
    word_id best(const float* /*z*/) override { throw 0; }
    void synthesize(word_id /*id*/, float* /*word*/) override {}
};

class broken_codebook : public codebook
{
    int slot_length() const override { return length; }
    word_id size() const override { return 4; }
    void synthesize(word_id /*id*/, float* /*word*/) const override {}
    std::unique_ptr<word_search> make_search(const decoder_options& /*options*/) const override
    {
        return std::make_unique<broken_search>();
    }
};

//! Every third frame is negative.
class signed_frames : public buffered_block<sample, sample>
{
public:
    signed_frames() : buffered_block("signed_frames", 0, 1) {}

private:
    size_t take(const input_window<sample>& /*input*/) override
    {
        for (int frame = 0; frame < frames; frame++) {
            std::ranges::fill(emit(length), frame % 3 == 0 ? -1 : 1);
        }
        finish();
        return 0;
    }
};

class byte_sink : public sync_block
{
public:
    byte_sink() : sync_block("byte_sink", io_signature::make(1, 1, 1), io_signature::make(0, 0, 0))
    {
    }

    int work(int count,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& /*outputs*/) override
    {
        return count;
    }
};

void run_through(const block_sptr& block, const block_sptr& sink = nullptr)
{
    // An exception that escapes a block then ends the whole program.
    const top_block_sptr graph = make_top_block("failures", false);
    graph->connect(gnuradio::make_block_sptr<signed_frames>(), 0, block, 0);
    if (sink) {
        graph->connect(block, 0, sink, 0);
    }
    graph->run();
}

TEST(failures, the_frame_decoder_counts_them_and_goes_on)
{
    for (const int threads : { 1, 3 }) {
        const auto block = gnuradio::make_block_sptr<frame_decoder>(
            *std::make_shared<brittle_code>(), decoder_options{}, effort::fast, threads, false);
        run_through(block);
        EXPECT_EQ(block->counts().failed, frames / 3);
        EXPECT_EQ(block->counts().frames, frames - frames / 3);
    }
}

TEST(failures, the_slot_decoder_and_the_quantizer_count_them)
{
    const auto book = std::make_shared<broken_codebook>();
    const auto peeler =
        gnuradio::make_block_sptr<slot_decoder>(*book, decoder_options{}, effort::fast);
    run_through(peeler);
    EXPECT_EQ(peeler->dropped(), frames);

    const auto nearest =
        gnuradio::make_block_sptr<grassmannian_quantizer>(book, decoder_options{}, effort::fast);
    run_through(nearest, gnuradio::make_block_sptr<byte_sink>());
    EXPECT_EQ(nearest->dropped(), frames);
}

} // namespace
} // namespace gr::ura
