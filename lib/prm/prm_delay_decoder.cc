// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/prm_delay_decoder.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

struct delay_effort {
    //! A part is a quarter of each prefix's slots. These bound the parts that one ranking scores,
    //! and that all rankings together do.
    int parts;
    int all_parts;
    //! Prefixes that may fail in a row, and prefixes that may be tried in a frame.
    int patience;
    int attempts;
};

// By effort. Each level's limits are about twice what it needs at the load that it can carry.
constexpr std::array<delay_effort, 3> delay_efforts{
    { { 1, 4, 6, 600 }, { 2, 12, 16, 2000 }, { 4, 40, 40, 8000 } }
};
// At rank 3 up to eight delays can each give a Reed-Solomon codeword.
constexpr size_t most_peaks = 8;
// Refits of all users after many have come at once. Each leaves about a tenth of the error.
constexpr int settling_sweeps = 3;

/*!
 * The outer decoder makes a false message agree at as many positions as it has symbols, and each
 * other position agrees by a chance of 1 in 16. Asking for a third of those lets one in 2500
 * through for the presets, after the CRC.
 */
int least_agreement(const prm_code& code)
{
    const prm_parameters& given = code.parameters();
    const int bits = given.message_bits + given.crc_bits - given.prefix_bits;
    const int symbols = (bits + given.symbol_bits - 1) / given.symbol_bits;
    return symbols + (code.words_per_message() - symbols + 2) / 3;
}

const decoder_options& checked_for_delays(const prm_code& code, const decoder_options& options)
{
    // A delay of a quarter of a slot turns every word exactly into another.
    require_range("max_delay", options.max_delay, 0, code.slot_length() / 8);
    require(!choose<bool>("method", options.method, { { "list", false }, { "paper", true } }),
            "the paper's PRM decoder does not search over delays, so max_delay must be 0");
    return options;
}
// A slot of 128 samples carries about 44 users. From half of that they are a crowd.
constexpr float crowd_load_share = 22.0F / 128;

} // namespace

prm_delay_decoder::prm_delay_decoder(std::shared_ptr<const prm_code> code,
                                     const decoder_options& options)
    : d_code(std::move(code)),
      d_options(checked_for_delays(*d_code, options)),
      d_residual(*d_code, options.antennas, options.max_delay),
      d_search(*d_code, d_residual, options.antennas, options.max_delay),
      d_undelayed(d_code, { .antennas = options.antennas }),
      d_least_agreement(least_agreement(*d_code)),
      // By then a slot holds as many words as samples.
      d_most_users(std::min(d_code->frame_length() / d_code->words_per_message(), max_frame_users)),
      d_frame(size_t(options.antennas) * d_code->frame_length())
{
}

bool prm_delay_decoder::accept(uint32_t prefix, const bit_vector& rest)
{
    bit_vector coded;
    append_number(coded, prefix, d_code->parameters().prefix_bits);
    coded.insert(coded.end(), rest.begin(), rest.end());
    if (!d_code->check().passes(coded) ||
        std::ranges::count(d_users, coded, &prm_user::coded) > 0 ||
        d_search.agreement(d_code->outer().encode(rest)) < d_least_agreement) {
        return false;
    }
    subtract(std::move(coded));
    return true;
}

void prm_delay_decoder::subtract(bit_vector coded)
{
    const auto prefix =
        uint32_t(to_number(std::span(coded).first(d_code->parameters().prefix_bits)));
    prm_user user{ {}, d_code->words_of(coded), {} };
    user.coded = std::move(coded);
    for (int position = 0; position < d_code->words_per_message(); position++) {
        user.slots.push_back(d_code->slot_of(prefix, position));
    }
    d_residual.subtract(user);
    d_users.push_back(std::move(user));
}

bool prm_delay_decoder::add_undelayed_users(effort level)
{
    const size_t before = d_users.size();
    for (const detection& each : d_undelayed.decode(d_frame, level).detections) {
        if (bit_vector coded = d_code->coded_of(each.bits);
            std::ranges::count(d_users, coded, &prm_user::coded) == 0 &&
            d_users.size() < d_most_users) {
            subtract(std::move(coded));
        }
    }
    // The new users were fitted while many others were still in the residual, so all are refitted.
    for (int sweep = 0; sweep < settling_sweeps && d_users.size() > before; sweep++) {
        std::ranges::for_each(d_users, [this](prm_user& each) { d_residual.refit(each); });
    }
    return d_users.size() > before;
}

bool prm_delay_decoder::try_prefix(uint32_t prefix, effort level)
{
    const outer_code& outer = d_code->outer();
    const size_t before = d_users.size();
    for (const size_t peak : d_search.peaks(prefix, most_peaks)) {
        const std::vector<listed_symbol> symbols = d_search.demodulate(prefix, peak);
        for (const size_t size : outer.attempt_sizes(symbols.size())) {
            // The outer decoders' greatest depth is for long lists, and would only cost time here.
            outer.recover(std::span(symbols).first(size), std::min(int(level), 1),
                          [&](const bit_vector& rest) { return accept(prefix, rest); });
            if (d_users.size() > before) {
                return true;
            }
        }
    }
    return false;
}

bool prm_delay_decoder::work_through(std::vector<uint32_t> ranking, effort level)
{
    const size_t first_users = d_users.size();
    // Each user that is subtracted may uncover one that failed before.
    for (size_t before = SIZE_MAX; std::exchange(before, d_users.size()) != d_users.size();) {
        int failures = 0;
        for (auto prefix = ranking.begin();
             prefix != ranking.end() && failures < delay_efforts.at(size_t(level)).patience &&
             d_users.size() < d_most_users && d_attempts_left > 0;
             d_attempts_left--) {
            const bool decoded = try_prefix(*prefix, level);
            failures = decoded ? 0 : failures + 1;
            prefix = decoded ? ranking.erase(prefix) : prefix + 1;
        }
        for (size_t index = 0; index < d_users.size() && d_users.size() > before; index++) {
            d_residual.refit(d_users[index]);
        }
    }
    return d_users.size() > first_users;
}

bool prm_delay_decoder::cancel_users(effort level)
{
    const delay_effort& limits = delay_efforts.at(size_t(level));
    d_attempts_left = limits.attempts;
    int scored = 0;
    int wanted = 1;
    for (int spent = 0; wanted <= limits.parts;) {
        spent += wanted - scored;
        if (spent > limits.all_parts || d_attempts_left == 0 || d_users.size() == d_most_users) {
            return true;
        }
        d_search.score(scored, wanted);
        if (work_through(d_search.ranked(), level)) {
            scored = 0;
        } else {
            scored = wanted;
            wanted *= 2;
        }
    }
    return false;
}

frame_result prm_delay_decoder::report(double scale) const
{
    frame_result result;
    result.slot_load.resize(d_code->slot_count());
    const auto dimensions = float(d_code->slot_length() * d_options.antennas);
    std::vector<float> left(result.slot_load.size());
    std::vector<float> found(left.size());
    std::vector<float> powers;
    for (const prm_user& user : d_users) {
        float& power = powers.emplace_back();
        for (size_t position = 0; position < user.slots.size(); position++) {
            result.slot_load[user.slots[position]]++;
            for (const prm_user::antenna_channel& channel : user.channels) {
                const float share = std::norm(channel.gains[position]) / float(d_options.antennas);
                found[user.slots[position]] += share;
                power += share / float(user.slots.size());
            }
        }
    }
    for (uint32_t slot = 0; slot < left.size(); slot++) {
        left[slot] = d_residual.energy(slot) / dimensions;
    }
    const leftover rest =
        judge_leftover(left, found, dimensions, crowd_load_share * float(d_code->slot_length()));
    result.unresolved = rest != leftover::noise;
    result.overloaded = rest == leftover::crowd;
    const float noise = quantile(left, 0.5);
    result.noise_power = noise * scale * scale;

    for (size_t index = 0; index < d_users.size(); index++) {
        const prm_user& user = d_users[index];
        // The gain is that of the one path at the user's delay that best fits its response.
        simd::aligned_floats path(user.channels[0].response.size());
        simd::delay_response(user.delay, path.size() / 2, path.data());
        const sample along =
            simd::correlate(path.data(), user.channels[0].response.data(), path.size() / 2);
        result.detections.push_back(
            { d_code->message_of(user.coded),
              user.channels[0].gains[0] * along * float(scale / d_code->slot_length()),
              float(user.delay), float(to_db(powers[index] / (noise + 1e-10 * powers[index]))) });
    }
    settle(result.detections, d_options.max_users);
    return result;
}

frame_result prm_delay_decoder::decode(std::span<const sample> frame, effort level)
{
    require(frame.size() == d_frame.size(), "a frame must have ", d_frame.size(), " samples, not ",
            frame.size());
    const double scale = condition(frame, d_code->slot_length(), std::nullopt, d_frame);
    d_residual.load(d_frame);
    d_users.clear();
    const bool is_silent =
        std::ranges::all_of(d_frame, [](sample each) { return each == sample(); });
    bool capped = !is_silent && cancel_users(level);
    frame_result result = report(scale);
    if (result.unresolved && add_undelayed_users(level)) {
        capped = cancel_users(level) || capped;
        result = report(scale);
    }
    result.capped = capped;
    return result;
}

} // namespace gr::ura
