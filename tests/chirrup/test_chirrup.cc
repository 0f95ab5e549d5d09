// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/chirrup/chirrup_code.h>
#include <gnuradio/ura/core/decoder_pool.h>

namespace gr::ura {

TEST(chirrup, every_size_decodes_on_every_target)
{
    on_every_target([] {
        for (int m = 4; m <= 10; m++) {
            const auto code =
                chirrup_code::make({ .m = m, .p = 3, .r = m % 3, .real = m % 2 == 1 });
            const test_frame frame = send(code, 1, 30);
            for (const char* method : { "list", "paper" }) {
                const auto result = code->make_decoder({ .gain = 1, .method = method })
                                        ->decode(frame.samples, effort::fast);
                EXPECT_EQ(frame.found_in(result), 1U) << method << ", m = " << m;
            }
        }
    });
}

TEST(chirrup, decodes_delayed_multipath_on_two_antennas)
{
    const auto code = chirrup_code::make({ .m = 7, .p = 4, .crc_bits = 8 });
    const test_frame frame = send(
        code, 12, 30, { .random_phase = true, .max_delay = 6, .profile = "veh-a", .antennas = 2 });
    const auto result = code->make_decoder({ .max_delay = 10, .antennas = 2 })
                            ->decode(frame.samples, effort::normal);
    EXPECT_GE(frame.found_in(result), 11U);
}

TEST(chirrup, junk_gives_nothing_and_spares_the_next_frame)
{
    const auto code = chirrup_code::make({ .m = 6, .p = 4, .crc_bits = 16 });
    const test_frame frame = send(code, 5, 25);
    for (const decoder_options& options : std::vector<decoder_options>{
             { .gain = 1 }, {}, { .max_delay = 4 }, { .gain = 1, .method = "paper" } }) {
        const auto decoder = code->make_decoder(options);
        for (const auto& junk : junk_frames(code->frame_length())) {
            EXPECT_TRUE(decoder->decode(junk, effort::normal).detections.empty());
            EXPECT_EQ(frame.found_in(decoder->decode(frame.samples, effort::normal)), 5U);
        }
    }
}

TEST(decode_batch, keeps_the_order_of_frames)
{
    const auto code = chirrup_code::make({ .m = 6, .p = 4 });
    std::vector<test_frame> frames;
    std::vector<sample> all;
    for (int users = 0; users < 20; users++) {
        frames.push_back(send(code, users, 20, { .seed = uint64_t(users) }));
        all.insert(all.end(), frames.back().samples.begin(), frames.back().samples.end());
    }
    const auto results = decode_batch(*code, { .gain = 1 }, all, effort::normal, 3);
    for (size_t users = 0; users < frames.size(); users++) {
        EXPECT_EQ(frames[users].found_in(results.at(users)), users);
    }
}

} // namespace gr::ura
