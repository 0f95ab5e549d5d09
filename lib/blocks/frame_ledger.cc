// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/frame_ledger.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>

namespace gr::ura {

namespace {

// False outputs then move the offset about once in a million frames that hold little else.
constexpr double convincing_bits = 20;
// From this length one message is convincing alone, among a million that are missing.
constexpr int unmistakable_bits = 40;
// Enough for one user with messages of three bits.
constexpr size_t most_strangers = 16;
// More than are on their way between a transmitter and its radio.
constexpr size_t most_counted = 256;

} // namespace

void frame_ledger::reset()
{
    d_totals = {};
    d_strangers.clear();
    std::erase_if(d_sent, [](const auto& each) { return each.second.state != status::waiting; });
    d_counted = 0;
}

void frame_ledger::add_sent(uint64_t number, const payloads& messages)
{
    sent_frame& frame = d_sent[number];
    payloads all;
    std::ranges::merge(frame.missing, messages, std::back_inserter(all));
    frame.missing = std::move(all);
    frame.size += messages.size();
    d_totals.sent += frame.state == status::waiting ? 0 : messages.size();
    for (const auto& each : messages) {
        if (!each.empty()) {
            const int padding = std::min(7, std::countr_zero(each.back()));
            d_message_bits = std::max(d_message_bits, 8 * int(each.size()) - padding);
        }
    }
    while (d_sent.size() - d_counted > max_waiting) {
        forget_oldest();
    }
}

void frame_ledger::forget_oldest()
{
    if (sent_frame& oldest = d_sent.begin()->second; oldest.state == status::waiting) {
        mark(oldest, status::lost);
    }
    d_sent.erase(d_sent.begin());
    d_counted--;
}

void frame_ledger::mark(sent_frame& frame, status state)
{
    if (frame.state == status::waiting) {
        d_totals.sent += frame.size;
        d_counted++;
    }
    d_totals.lost += uint64_t(state == status::lost) - uint64_t(frame.state == status::lost);
    frame.state = state;
}

size_t frame_ledger::shared_with(uint64_t sent_number, const payloads& messages) const
{
    const auto frame = d_sent.find(sent_number);
    return frame == d_sent.end() ? 0 : std::ranges::count_if(messages, [&](const auto& each) {
        return std::ranges::binary_search(frame->second.missing, each);
    });
}

double frame_ledger::evidence_for(uint64_t offset) const
{
    double evidence = 0;
    double best = 0;
    // The offset may have changed at any of the strangers, so the newest few are weighed alone.
    for (auto each = d_strangers.rbegin(); each != d_strangers.rend(); ++each) {
        if (const size_t shared = shared_with(each->number + offset, each->messages)) {
            const size_t pairs = each->messages.size() * d_sent.at(each->number + offset).size;
            evidence +=
                double(shared) * (d_message_bits - std::log2(double(pairs) / double(shared)));
        } else {
            // About what it takes to say which of the strangers are the ones that do not match.
            evidence -= std::log2(double(most_strangers));
        }
        best = std::max(best, evidence);
    }
    return best - std::log2(double(d_sent.size()));
}

void frame_ledger::realign()
{
    const auto& [number, home, messages] = d_strangers.back();
    const size_t at_home = shared_with(home, messages);
    double best = convincing_bits;
    for (const auto& [candidate, frame] : d_sent) {
        // Of frames that match equally well, the earliest is the one that was due.
        if (shared_with(candidate, messages) > at_home) {
            if (const double evidence = evidence_for(candidate - number); evidence > best) {
                best = evidence;
                d_offset = candidate - number;
            }
        }
    }
    if (best > convincing_bits) {
        score_strangers_again();
    }
}

void frame_ledger::score_strangers_again()
{
    for (; d_strangers.size() > 1; d_strangers.pop_front()) {
        stranger& earlier = d_strangers.front();
        if (shared_with(earlier.number + d_offset, earlier.messages) == 0) {
            continue;
        }
        const auto mistaken = d_sent.find(earlier.home);
        if (mistaken != d_sent.end() && mistaken->second.missing.size() == mistaken->second.size) {
            mark(mistaken->second, status::lost);
        }
        d_totals.false_outputs -= earlier.messages.size();
        credit(earlier.number + d_offset, earlier.messages);
        d_totals.false_outputs += earlier.messages.size();
    }
}

void frame_ledger::credit(uint64_t sent_number, payloads& messages)
{
    if (shared_with(sent_number, messages) == 0) {
        return;
    }
    sent_frame& frame = d_sent.at(sent_number);
    mark(frame, status::reported);
    payloads others;
    std::ranges::copy_if(messages, std::back_inserter(others), [&](const auto& each) {
        return !std::ranges::binary_search(frame.missing, each);
    });
    d_totals.recovered += std::erase_if(frame.missing, [&](const auto& each) {
        return std::ranges::binary_search(messages, each);
    });
    messages = std::move(others);
}

frame_ledger::totals frame_ledger::add_received(uint64_t number, payloads messages)
{
    const auto is_strange = [&] {
        return 2 * shared_with(number + d_offset, messages) < messages.size();
    };
    if (is_strange()) {
        d_strangers.push_back({ number, number + d_offset, messages });
        realign();
        d_strangers.pop_back();
    }
    const bool stays_strange = is_strange();
    const bool was_empty = messages.empty();
    const uint64_t home = number + d_offset;
    const uint64_t recovered_before = d_totals.recovered;
    totals own{ .frames = 1 };

    // A frame is sent before it is received, so a number beyond the sender's says nothing.
    if (const auto found = d_sent.lower_bound(home); found != d_sent.end()) {
        for (auto earlier = d_sent.begin(); earlier != found; ++earlier) {
            if (earlier->second.state == status::waiting) {
                mark(earlier->second, status::lost);
            }
        }
        if (found->first == home) {
            mark(found->second, status::reported);
            own.sent = found->second.size;
        }
    }
    credit(home, messages);
    own.recovered = d_totals.recovered - recovered_before;
    // Senders that share a period need not be at the same number.
    for (auto other = d_sent.begin();
         d_message_bits >= unmistakable_bits && !messages.empty() && other != d_sent.end();
         ++other) {
        credit(other->first, messages);
    }
    own.false_outputs = messages.size();
    d_totals.frames++;
    d_totals.false_outputs += messages.size();

    if (stays_strange) {
        d_strangers.push_back({ number, home, std::move(messages) });
    } else if (!was_empty) {
        d_strangers.clear();
    }
    if (d_strangers.size() >= most_strangers) {
        d_strangers.pop_front();
    }
    while (d_counted > most_counted) {
        forget_oldest();
    }
    return own;
}

} // namespace gr::ura
