// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/air/synchroniser.h>
#include <gnuradio/ura/chirrup/chirrup_code.h>

namespace gr::ura {

TEST(air, offsets_are_measured_and_removed_after_any_junk)
{
    const auto code = chirrup_code::make({ .m = 7, .p = 4 });
    const test_frame frame = send(code, 3, 200);
    air_modulator modulator(*code, air_parts::all);
    std::vector<sample> period(modulator.format().period + 300);
    modulator.modulate(frame.samples, { 100.3, -0.013, 60e-6 }, period);

    for (const auto& junk : junk_frames(5000)) {
        synchroniser receiver(*code, {});
        receiver.push(std::array{ std::span(junk) });
        EXPECT_FALSE(receiver.next());
        receiver.push(std::array{ std::span<const sample>(period) });
        const auto found = receiver.next();
        ASSERT_TRUE(found);
        EXPECT_NEAR(found->start, 5100.3, 0.05);
        EXPECT_NEAR(found->carrier_offset, -0.013, 1e-6);
        EXPECT_NEAR(found->period / modulator.format().period - 1, 60e-6, 10e-6);
        EXPECT_EQ(frame.found_in(
                      code->make_decoder({ .max_delay = 2 })->decode(found->samples, effort::fast)),
                  3U);
        EXPECT_FALSE(receiver.next());
    }
}

TEST(air, clock_framing_follows_the_radios_count)
{
    const auto code = chirrup_code::make({ .m = 4, .p = 1 });
    const int period = air_format(*code).period;
    synchroniser receiver(*code, { .mode = framing::clock });
    receiver.restart(int64_t(period) * 5'000'000'000 + 7);
    const std::vector<sample> samples(size_t(2) * period);
    receiver.push(std::array{ std::span(samples) });
    const auto found = receiver.next();
    ASSERT_TRUE(found);
    EXPECT_EQ(found->number, 5'000'000'001U);
    EXPECT_EQ(found->start, period - 7);
}

} // namespace gr::ura
