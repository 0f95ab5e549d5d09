// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/gaussian_decoder.h"
#include "sparse/overload.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura::sparse {

namespace {

struct search_depth {
    int list_size;
    //! The log of the least chance of success at which a pattern is tried.
    float least_log_chance;
};

// The last is for users whose energy happens not to show, but whose words still decode. At 50 users
// they are a quarter of all that the others miss.
constexpr std::array<search_depth, 5> search_depths{
    { { 16, -2 }, { 32, -4.5F }, { 128, -6 }, { 512, -7 }, { 128, -10 } }
};
// By effort: the depths, the rounds, and the sum of the list sizes of all attempts.
constexpr std::array<size_t, 3> depths_by_effort{ 2, 3, 5 };
constexpr std::array<int, 3> rounds_by_effort{ 24, 60, 200 };
constexpr std::array<int, 3> paths_by_effort{ 1 << 16, 1 << 18, 1 << 21 };

// Log-odds at which a word is subtracted, and put back.
constexpr float accept_log_odds = 0;
constexpr float release_log_odds = -1.5F;
// A word that was put back is accepted again only if its log-odds have risen by this much.
constexpr float return_margin = 2;
// Rounds of the pattern search before the first attempt.
constexpr int opening_rounds = 3;

//! Roughly the log of the normal distribution.
float log_chance(float deviations) { return -softplus(-1.7F * deviations); }

} // namespace

gaussian_decoder::gaussian_decoder(std::shared_ptr<const sparse_polar_code> code,
                                   const decoder_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_word_decoder(*d_code),
      d_search(*d_code),
      d_frame(size_t(options.antennas) * d_code->frame_length()),
      d_residual(d_code->rows() * d_code->columns()),
      d_llrs(d_code->rows())
{
}

void gaussian_decoder::load(std::span<const sample> frame)
{
    require(frame.size() == d_frame.size(), "a frame must have ", d_frame.size(), " samples, not ",
            frame.size());
    const size_t length = d_code->frame_length();
    condition(frame, length, d_options.gain.value_or(1) * d_code->symbol_amplitude(), d_frame);
    std::ranges::fill(d_residual, 0);
    for (int antenna = 0; antenna < d_options.antennas; antenna++) {
        const auto* parts = reinterpret_cast<const float*>(&d_frame[antenna * length]);
        for (size_t position = 0; position < d_residual.size(); position++) {
            d_residual[position] += parts[position] / float(d_options.antennas);
        }
    }
    d_users.clear();
    d_rejected.clear();
    d_search.restart();
}

float gaussian_decoder::observe(uint32_t pointer,
                                std::span<const uint32_t> positions,
                                float own_share)
{
    const size_t power_class = d_code->class_of(pointer);
    const float amplitude = d_code->amplitudes()[power_class];
    float log_odds = d_search.prior(power_class);
    for (size_t row = 0; row < positions.size(); row++) {
        const float weight =
            amplitude / std::max(d_search.variance(positions[row]) - own_share, d_search.noise());
        d_llrs[row] = 2 * weight * d_residual[positions[row]];
        log_odds -= weight * amplitude / 2;
    }
    return std::transform_reduce(d_llrs.begin(), d_llrs.end(), log_odds, std::plus(),
                                 [](float llr) { return log_cosh(llr / 2); });
}

float gaussian_decoder::log_odds_of(const decoded_word& word, float pattern_log_odds) const
{
    return d_word_decoder.log_odds(word, d_llrs) - softplus(-pattern_log_odds);
}

void gaussian_decoder::add(const user& one, float sign)
{
    const float amplitude = sign * d_code->amplitudes()[d_code->class_of(one.word.pointer)];
    for (size_t row = 0; row < one.positions.size(); row++) {
        d_residual[one.positions[row]] += amplitude * one.word.bits[row];
    }
}

int gaussian_decoder::try_candidates(round_loop& rounds)
{
    const auto [list_size, least_log_chance] = search_depths.at(rounds.depth());
    int found = 0;
    for (pattern_search::candidate& each : d_search.candidates()) {
        if (!rounds.may_attempt() || each.log_odds < least_log_chance) {
            break;
        }
        std::vector<uint32_t> positions = d_code->positions_of(each.pointer);
        const float in_use = observe(each.pointer, positions, each.share);
        if (log_chance(d_word_decoder.information_margin(d_llrs)) - softplus(-in_use) <
            least_log_chance) {
            continue;
        }
        rounds.count_attempt(list_size);
        auto word = d_word_decoder.read(each.pointer, d_llrs, list_size);
        if (!word) {
            continue;
        }
        const float log_odds = log_odds_of(*word, in_use);
        const auto is_same = [&](const user& other) { return other.word == *word; };
        if (log_odds > accept_log_odds && std::ranges::none_of(d_users, is_same) &&
            std::ranges::none_of(d_rejected, [&](const user& other) {
                return is_same(other) && log_odds < other.log_odds + return_margin;
            })) {
            d_search.withdraw(each, positions);
            d_users.push_back({ std::move(*word), std::move(positions), log_odds });
            add(d_users.back(), -1);
            found++;
        }
    }
    return found;
}

void gaussian_decoder::review()
{
    std::vector<user> kept;
    for (user& each : d_users) {
        add(each, 1);
        const float log_odds =
            log_odds_of(each.word, observe(each.word.pointer, each.positions, 0));
        if (log_odds < release_log_odds) {
            d_rejected.push_back(std::move(each));
            continue;
        }
        add(each, -1);
        each.log_odds = log_odds;
        kept.push_back(std::move(each));
    }
    d_users = std::move(kept);
}

frame_result gaussian_decoder::report()
{
    const double gain = d_options.gain.value_or(1);
    const double left =
        std::transform_reduce(d_residual.begin(), d_residual.end(), d_residual.begin(), 0.0) /
        double(d_residual.size());
    frame_result result;
    // In a complex sample at one antenna.
    result.noise_power =
        2 * left * d_options.antennas * std::norm(gain * d_code->symbol_amplitude());
    for (const user& each : d_users) {
        if (each.log_odds > d_word_decoder.least_log_odds()) {
            const double power =
                std::norm(gain * d_code->amplitudes()[d_code->class_of(each.word.pointer)]);
            result.detections.push_back({ d_code->message_of(each.word.pointer, each.word.data),
                                          float(gain), 0,
                                          float(-to_db(result.noise_power / power + 1e-10)) });
        }
    }
    const auto left_over = std::ranges::count_if(
        d_search.candidates(), [](const auto& each) { return each.log_odds > 0; });
    result.overloaded =
        leaves_many(left_over, d_users.size()) ||
        (left > crowd_share * double(d_users.size()) / double(d_code->columns()) + 1 &&
         tails_of<float>(d_residual).are_heavy);
    settle(result.detections, d_options.max_users);
    result.slot_load = { uint16_t(result.detections.size()) };
    return result;
}

frame_result gaussian_decoder::decode(std::span<const sample> frame, effort level)
{
    load(frame);
    for (int round = 0; round < opening_rounds; round++) {
        d_search.update(d_residual);
    }
    const auto entry = size_t(level);
    round_loop rounds(depths_by_effort.at(entry), rounds_by_effort.at(entry),
                      paths_by_effort.at(entry));
    rounds.run([&] {
        const int found = try_candidates(rounds);
        d_search.update(d_residual);
        review();
        return yield_of(found);
    });
    frame_result result = report();
    result.capped = rounds.is_at_limit();
    return result;
}

} // namespace gr::ura::sparse
