// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/radio_decoder.h"
#include "sparse/antenna_levels.h"
#include "sparse/overload.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

namespace gr::ura::sparse {

namespace {

struct radio_depth {
    int list_size;
    //! In word_decoder::information_margin()'s standard deviations.
    float least_margin;
    //! The log of the expected number of false alarms in one scan.
    float log_false_peaks;
};

// The depths. Each takes in weaker candidates, and spends a longer list on them.
constexpr std::array<radio_depth, 3> radio_depths{
    { { 16, -1.5F, -1 }, { 32, -2.5F, 1.5F }, { 128, -3.5F, 3 } }
};
// By effort, for each subframe: the depths, the rounds, and the sum of the attempts' list sizes.
constexpr std::array<size_t, 3> radio_depth_counts{ 1, 2, 3 };
constexpr std::array<int, 3> radio_rounds{ 8, 20, 60 };
constexpr std::array<int, 3> radio_paths{ 1 << 12, 1 << 14, 1 << 17 };
// Twice the users of a subframe at the preset's full load.
constexpr size_t most_terminals = 160;
// A pilot stays a candidate with evidence this far under the log of the number of pilots and
// delays.
constexpr float kept_margin = 4;
// A candidate is dropped once its pilots alone give under least_evidence nats. Above sure_evidence
// it is surely a user.
constexpr float least_evidence = 5;
constexpr float sure_evidence = 20;
// Steps of expectation maximisation before each attempt. They are left out for a word whose
// information margin is this many standard deviations already, which saves an eighth of the time at
// 20 dB.
constexpr int soft_steps = 2;
constexpr float sure_margin = 4;
// Log-odds at which a word is subtracted, and under which it is put back.
constexpr float accepted_log_odds = 0;
constexpr float released_log_odds = -3;
// Users of equal power who each fill one position in 14 give a kurtosis of 2 + 12 / their number.
// This is that of 34, or of 68 who fade, which is two thirds of what a subframe carries.
constexpr double most_crowd_kurtosis = 2.35;

} // namespace

radio_decoder::radio_decoder(std::shared_ptr<const sparse_polar_code> code,
                             const decoder_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_word_decoder(*d_code),
      d_search(*d_code, options.max_delay),
      d_residual(*d_code, options.antennas),
      d_frame(size_t(options.antennas) * d_code->frame_length())
{
}

double radio_decoder::log_rarity(size_t depth) const
{
    const double pilots = double(d_code->pointers()) / d_code->parameters().subframes;
    return std::max(1.0, std::log(pilots * (2 + d_options.max_delay)) -
                             radio_depths.at(depth).log_false_peaks);
}

float radio_decoder::least_strength(size_t depth) const
{
    return float(gamma_threshold(d_options.antennas, log_rarity(depth)));
}

int radio_decoder::add_terminals(std::span<const ramp_search::peak> peaks,
                                 uint32_t index,
                                 size_t depth)
{
    const uint32_t subframes = d_code->parameters().subframes;
    const double rarity = log_rarity(depth);
    const float least = least_strength(depth);
    int added = 0;
    for (const auto& peak : peaks) {
        if (peak.strength < least) {
            break;
        }
        const uint32_t pointer = peak.pilot * subframes + index;
        if (pointer >= d_code->pointers() ||
            std::ranges::any_of(d_terminals, [&](const terminal& each) {
                return each.pointer == pointer && !each.word;
            })) {
            continue;
        }
        if (d_terminals.size() == most_terminals) {
            d_was_full = true;
            break;
        }
        terminal one = d_residual.make_terminal(pointer, peak.delay);
        d_residual.fit(one);
        if (one.evidence > rarity - kept_margin) {
            d_residual.subtract(one);
            d_terminals.push_back(std::move(one));
            added++;
        }
    }
    d_residual.measure();
    return added;
}

bool radio_decoder::try_to_decode(terminal& one, round_loop& rounds)
{
    const radio_depth& how = radio_depths.at(rounds.depth());
    d_residual.demodulate(one);
    float information_margin = d_word_decoder.information_margin(one.llrs);
    for (int step = 0; step < soft_steps && information_margin < sure_margin; step++) {
        d_residual.fit(one);
        d_residual.demodulate(one);
        information_margin = d_word_decoder.information_margin(one.llrs);
    }
    if (!rounds.may_attempt() || information_margin < how.least_margin) {
        return false;
    }
    rounds.count_attempt(how.list_size);
    auto word = d_word_decoder.read(one.pointer, one.llrs, how.list_size);
    if (!word || d_word_decoder.robust_log_odds(*word, one.llrs) < accepted_log_odds ||
        std::ranges::count(d_rejected, *word) > 1 ||
        std::ranges::count(d_terminals, word, &terminal::word) > 0) {
        return false;
    }
    one.word = std::move(word);
    for (Eigen::Index row = 0; row < one.symbols.size(); row++) {
        one.symbols[row] = qpsk(one.word->bits[2 * row], one.word->bits[2 * row + 1]);
    }
    d_residual.fit(one);
    return true;
}

bool radio_decoder::try_alias(terminal& one, round_loop& rounds)
{
    for (const float step : { offset_ambiguity, -offset_ambiguity }) {
        terminal other = one;
        other.restart(one.carrier_offset + step);
        d_residual.fit(other);
        if (try_to_decode(other, rounds)) {
            one = std::move(other);
            return true;
        }
    }
    return false;
}

int radio_decoder::try_terminals(round_loop& rounds)
{
    std::ranges::stable_sort(d_terminals, std::greater(), &terminal::evidence);
    int found = 0;
    for (terminal& one : d_terminals) {
        if (!one.word) {
            d_residual.restore(one);
            found += int(try_to_decode(one, rounds) ||
                         (rounds.depth() > 0 && one.is_sure && try_alias(one, rounds)));
            d_residual.subtract(one);
        }
    }
    return found;
}

void radio_decoder::review()
{
    d_residual.measure();
    std::vector<terminal> kept;
    for (terminal& one : d_terminals) {
        d_residual.restore(one);
        bool stays = true;
        if (one.word) {
            d_residual.fit(one);
            d_residual.demodulate(one);
            one.log_odds = d_word_decoder.robust_log_odds(*one.word, one.llrs);
            stays = one.log_odds > released_log_odds;
            if (!stays) {
                d_rejected.push_back(*one.word);
            }
        } else {
            // Soft symbols confirm themselves, so only the pilots can show that it is there.
            terminal bare = one;
            bare.symbols.setZero();
            d_residual.fit(bare);
            stays = bare.evidence > least_evidence;
            one.is_sure = bare.evidence > sure_evidence;
        }
        if (stays) {
            d_residual.subtract(one);
            kept.push_back(std::move(one));
        }
    }
    d_terminals = std::move(kept);
    d_residual.measure();
}

bool radio_decoder::decode_subframe(uint32_t index, effort level)
{
    d_terminals.clear();
    d_rejected.clear();
    d_was_full = false;
    d_residual.load(&d_frame[size_t(index) * subframe::length], d_code->frame_length());
    d_input_power = d_residual.data_power();
    bool capped = cancel_users(index, level);
    // A neighbour shows only once the users are gone. Those that it hid are then sought again.
    if (d_residual.weigh_cells()) {
        d_rejected.clear();
        for (terminal& one : d_terminals) {
            one.shares_pilot = false; // A notch alone makes pilots and data disagree.
        }
        review();
        capped = cancel_users(index, level);
    }
    return capped || d_was_full;
}

bool radio_decoder::cancel_users(uint32_t index, effort level)
{
    const auto entry = size_t(level);
    const size_t depths = radio_depth_counts.at(entry);
    round_loop rounds(depths, radio_rounds.at(entry), radio_paths.at(entry));
    std::vector<ramp_search::peak> peaks;
    bool has_changed = true;
    rounds.run([&] {
        // The scan costs the most, and after a round that changed nothing it would find the same.
        if (has_changed) {
            peaks = d_search.find(d_residual.pilots(), d_residual.pilot_noise(),
                                  least_strength(depths - 1));
        }
        const int added = add_terminals(peaks, index, rounds.depth());
        const int found = try_terminals(rounds);
        has_changed = added > 0 || found > 0;
        if (has_changed) {
            review();
        }
        return yield_of(found);
    });
    return !rounds.has_tried_all_depths();
}

void radio_decoder::report(uint32_t index, double scale, frame_result& result)
{
    const float noise = d_residual.data_power();
    const float amplitude = d_code->symbol_amplitude();
    const size_t before = result.detections.size();
    for (const terminal& one : d_terminals) {
        if (one.word && one.log_odds > d_word_decoder.least_log_odds()) {
            const float power = one.power() / std::norm(amplitude);
            const sample gain = one.response(0, 0) * one.gains[0] * float(scale / amplitude);
            result.detections.push_back(
                { d_code->message_of(one.pointer, one.word->data), gain, one.delay,
                  float(to_db(power / (noise + 1e-10F * power + 1e-30F) + 1e-10)) });
        }
    }
    std::fill_n(&result.slot_load[size_t(index) * subframe::symbols], subframe::symbols,
                result.detections.size() - before);
}

frame_result radio_decoder::decode(std::span<const sample> frame, effort level)
{
    require(frame.size() == d_frame.size(), "a frame must have ", d_frame.size(), " samples, not ",
            frame.size());
    double scale = condition(frame, subframe::subcarriers, std::nullopt, d_frame);
    // In a crowd an antenna's power is mostly that of users, so its noise is measured on the
    // residual of one decoded subframe.
    scale /= level_antennas(d_frame, d_code->frame_length(), [this] {
        decode_subframe(0, effort::fast);
        return d_residual.antenna_powers();
    });
    frame_result result;
    result.slot_load.resize(d_code->slot_count());
    std::vector<float> noises;
    size_t left_over = 0;
    // These count the subframes whose large residual looks like users, and like very many users.
    uint32_t with_users = 0;
    uint32_t dense = 0;
    for (uint32_t index = 0; index < uint32_t(d_code->parameters().subframes); index++) {
        result.capped = decode_subframe(index, level) || result.capped;
        report(index, scale, result);
        left_over += std::ranges::count_if(
            d_terminals, [](const terminal& each) { return !each.word && each.is_sure; });
        if (d_residual.data_power() > crowd_share * d_input_power) {
            const tails left = d_residual.tails_left();
            with_users += uint32_t(left.are_heavy);
            dense += uint32_t(left.kurtosis < most_crowd_kurtosis);
        }
        noises.push_back(d_residual.data_power());
    }
    result.noise_power = quantile(noises, 0.5) * scale * scale;
    result.unresolved =
        leaves_many(left_over, result.detections.size()) || 4 * size_t(with_users) > noises.size();
    result.overloaded = result.unresolved && 4 * size_t(dense) > noises.size();
    settle(result.detections, d_options.max_users);
    return result;
}

} // namespace gr::ura::sparse
