// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/channel/channel.h>
#include <gnuradio/ura/simd/target.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <set>

namespace gr::ura {

//! Runs `check` under each SIMD target of this processor.
template <class Check>
void on_every_target(const Check& check)
{
    for (const std::string& target : simd::targets()) {
        SCOPED_TRACE(target);
        simd::set_target(target);
        check();
    }
    simd::set_target(simd::targets().front());
}

inline simd::aligned_floats gaussian_floats(size_t count, random_source& random)
{
    simd::aligned_floats values(count);
    std::ranges::generate(values, [&] { return random.gaussian().real(); });
    return values;
}

struct test_frame {
    std::set<bit_vector> sent;
    std::vector<sample> samples;

    size_t found_in(const frame_result& result) const
    {
        return std::ranges::count_if(
            result.detections, [&](const detection& each) { return sent.contains(each.bits); });
    }
};

inline test_frame
send(const code::sptr& code, int users, double ebn0_db, const channel_options& options = {})
{
    test_frame frame;
    channel medium(code, options);
    random_source random(options.seed);
    medium.begin_frame(0);
    for (int user = 0; user < users; user++) {
        medium.add_user(code->encode_words(*frame.sent.insert(code->random_message(random)).first));
    }
    const auto received = medium.end_frame(code->noise_power(ebn0_db));
    frame.samples.assign(received.begin(), received.end());
    return frame;
}

//! Zeros, DC, a tone, noise, NaN, infinities, huge and tiny values, a power step and random bytes.
inline std::vector<std::vector<sample>> junk_frames(size_t length)
{
    random_source random(7);
    const auto any_float = [&] { return std::bit_cast<float>(uint32_t(random.next())); };
    std::vector<std::vector<sample>> frames(10);
    for (size_t n = 0; n < length; n++) {
        const sample noise = random.gaussian();
        const std::array<sample, 10> values{ 0,
                                             1,
                                             phasor(0.1234 * double(n)),
                                             noise,
                                             NAN,
                                             n % 3 == 0 ? INFINITY : noise,
                                             noise * 1e37F,
                                             noise * 1e-42F,
                                             n < length / 2 ? noise * 1e-9F : noise,
                                             { any_float(), any_float() } };
        for (size_t kind = 0; kind < frames.size(); kind++) {
            frames[kind].push_back(values[kind]);
        }
    }
    return frames;
}

} // namespace gr::ura
