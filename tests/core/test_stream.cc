// SPDX-License-Identifier: GPL-3.0-or-later
// Both stream decoders through their one interface, which puts them under the sanitizers.
#include "helpers.h"
#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/air/air_stream.h>
#include <gnuradio/ura/chirrup/chirrup_code.h>
#include <gnuradio/ura/prach/prach_stream.h>

namespace gr::ura {

namespace {

//! Pushes `samples` at each of these seconds of the radio's clock, and checks the results' times.
void expect_one_result_at_each(stream_decoder& stream,
                               std::span<const sample> samples,
                               const std::vector<uint64_t>& seconds)
{
    for (const uint64_t each : seconds) {
        EXPECT_EQ(stream.set_time({ each, 0 }), each != seconds[0]);
        in_parts(std::array{ samples }, 777, [&](antenna_spans part) { stream.push(part); });
    }
    stream.finish();
    const std::vector<timed_result> results = stream.take_all();
    ASSERT_EQ(results.size(), seconds.size());
    for (size_t i = 0; i < results.size(); i++) {
        EXPECT_FALSE(results[i].detections.empty());
        EXPECT_NEAR(results[i].time, double(seconds[i] - seconds[0]), 2e-6);
        EXPECT_NEAR(results[i].rx_time.value_or(clock_time()).since({ seconds[i], 0 }), 0, 2e-6);
    }
    EXPECT_EQ(stream.status().diagnosis, std::vector<std::string>{ source_lost_samples });
    stream.reset();
    EXPECT_TRUE(stream.status().diagnosis.empty());
}

} // namespace

TEST(stream, frames_keep_their_order_and_their_time_when_they_outnumber_the_queue)
{
    const auto code = chirrup_code::make({ .m = 6, .p = 3 });
    air_modulator modulator(*code, air_parts::all);
    std::vector<sample> period(modulator.format().period + 100);
    modulator.modulate(send(code, 2, 40).samples, {}, period);
    air_stream stream(*code, { .decoding = { .max_delay = 2 }, .threads = 2 });
    expect_one_result_at_each(stream, period, { 5, 6, 8, 9, 10, 11, 12, 1'800'000'000 });
}

TEST(stream, preambles_keep_their_time_over_gaps)
{
    const prach::band band{ 1.92e6, 0 };
    const prach::cell cell(0, 119);
    const auto [root, shift] = cell.sequence(20);
    std::vector<sample> subframe = prach::preamble(root, shift, band);
    subframe.resize(1920);
    prach::stream stream({ .band = band, .cell = cell, .subframe_start = 0 });
    expect_one_result_at_each(stream, subframe, { 5, 6, 100 });
}

} // namespace gr::ura
