// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/prach/prach_search.h>
#include <gnuradio/ura/zak/zc_preambles.h>

namespace gr::ura {

TEST(fourier, equals_the_sum_at_awkward_lengths)
{
    for (const size_t length : { 1, 17, 31 * 37, 839 }) {
        simd::fourier transform(length, simd::fourier::forward);
        transform.input()[length - 1] = 1;
        for (size_t bin = 0; const sample each : transform.run()) {
            ASSERT_LT(std::abs(each - phasor(double(bin++) / double(length))), 1e-5);
        }
    }
}

TEST(preambles, every_detector_survives_junk_on_small_and_large_windows)
{
    for (const zak_grid grid : { zak_grid{ 3, 5 }, { 1, 101 }, { 11, 13 }, { 31, 37 } }) {
        const auto code = zc_preambles::make(grid);
        const test_frame frame = send(code, 1, 50, { .antennas = 2 });
        for (const char* method : { "list", "ost", "algorithm1", "algorithm2" }) {
            const auto detector =
                code->make_decoder({ .max_delay = std::min(grid.delay_bins - 1.0, 2.0),
                                     .method = method,
                                     .antennas = 2,
                                     .max_users = 1,
                                     .own = { { "max_doppler", 2.0 } } });
            for (const auto& junk : junk_frames(frame.samples.size())) {
                EXPECT_LE(detector->decode(junk, effort::fast).detections.size(), 1U);
            }
            EXPECT_TRUE(grid.size() < 100 ||
                        frame.found_in(detector->decode(frame.samples, effort::fast)) == 1)
                << method << grid.size();
        }
    }
}

TEST(preambles, the_options_and_fields_of_the_first_release_still_work)
{
    const auto code = zc_preambles::make({ 31, 37 });
    EXPECT_THROW(code->make_decoder({ .max_doppler = -1 }), std::invalid_argument);
    EXPECT_THROW(code->make_decoder({ .false_alarm = 2 }), std::invalid_argument);
    EXPECT_EQ(decoder_options{ .list_size = 7 }.whole_number("list_size"), 7);

    const frame_result result = code->make_decoder({ .max_doppler = 2, .false_alarm = 1e-6 })
                                    ->decode(send(code, 1, 40).samples, effort::normal);
    ASSERT_EQ(result.detections.size(), 1U);
    const detection& found = result.detections[0];
    EXPECT_EQ(found.preamble.value_or(preamble_fields{}).root,
              std::get<int64_t>(found.fields.at("root")));
}

TEST(prach, a_preamble_is_found_after_junk)
{
    const prach::band band{ 1.92e6, 1e5 };
    const prach::cell cell(0, 119);
    // The removal of tones and DC spreads a burst of junk over about a millisecond.
    const std::vector<sample> silence(4000);
    const auto [root, shift] = cell.sequence(20);
    const std::vector<sample> preamble = prach::preamble(root, shift, band);
    for (const auto& junk : junk_frames(3000)) {
        prach::search search({ .band = band, .cell = cell });
        for (const std::vector<sample>* part : { &junk, &silence, &preamble }) {
            EXPECT_TRUE(search.push(std::array{ std::span(*part) }).empty());
        }
        const auto found = search.finish();
        ASSERT_EQ(found.size(), 1U);
        EXPECT_EQ(found[0].index, 20);
    }
}

} // namespace gr::ura
