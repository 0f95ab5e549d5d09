// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/scoreboard.h>

#include <algorithm>

namespace gr::ura {

scoreboard::scoreboard()
    : block("scoreboard", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0))
{
    message_port_register_in(key("sent"));
    message_port_register_in(key("received"));
    message_port_register_out(key("score"));
    set_msg_handler(key("sent"), [this](const pmt::pmt_t& report) { on_sent(report); });
    set_msg_handler(key("received"), [this](const pmt::pmt_t& report) { on_received(report); });
    set_msg_handler(key("system"), [this](const pmt::pmt_t& message) { on_system(message); });
}

scoreboard::counters scoreboard::counts() const
{
    const std::lock_guard lock(d_mutex);
    return { d_ledger.counts(), d_overloaded, d_dropped.count() };
}

double scoreboard::pupe() const
{
    const counters now = counts();
    return now.sent > 0 ? double(now.sent - now.recovered) / double(now.sent) : 0;
}

void scoreboard::reset()
{
    const std::lock_guard lock(d_mutex);
    d_ledger.reset();
    d_overloaded = 0;
}

bool scoreboard::start()
{
    d_ended_senders = 0;
    return block::start();
}

std::optional<std::pair<uint64_t, scoreboard::payloads>> scoreboard::parse(const pmt::pmt_t& report)
{
    const auto frame = to_count(find_entry(report, "frame"));
    const pmt::pmt_t messages = find_entry(report, "messages");
    if (!frame || !pmt::is_vector(messages)) {
        d_dropped.add(*d_logger, "dropped a message that is not a frame report: connect the "
                                 "source's \"sent\" and the decoder's \"frames\"");
        return std::nullopt;
    }
    payloads all;
    for (size_t i = 0; i < pmt::length(messages); i++) {
        if (const pmt::pmt_t each = pmt::vector_ref(messages, i); pmt::is_u8vector(each)) {
            all.push_back(pmt::u8vector_elements(each));
        }
    }
    std::ranges::sort(all);
    return std::pair(*frame, std::move(all));
}

void scoreboard::on_sent(const pmt::pmt_t& report)
{
    if (const auto parsed = parse(report)) {
        const std::lock_guard lock(d_mutex);
        d_ledger.add_sent(parsed->first, parsed->second);
    }
}

void scoreboard::on_received(const pmt::pmt_t& report)
{
    // The scheduler serves ports in no fixed order, but a frame is sent before it is received.
    while (const pmt::pmt_t earlier = delete_head_nowait(key("sent"))) {
        on_sent(earlier);
    }
    auto parsed = parse(report);
    if (!parsed) {
        return;
    }
    const pmt::pmt_t overloaded = find_entry(report, "overloaded");
    frame_ledger::totals own;
    {
        const std::lock_guard lock(d_mutex);
        own = d_ledger.add_received(parsed->first, std::move(parsed->second));
        d_overloaded += uint64_t(pmt::eq(overloaded, pmt::PMT_T));
    }
    const counters now = counts();
    message_port_pub(key("score"),
                     make_dictionary({ { "frames", pmt::from_uint64(now.frames) },
                                       { "sent", pmt::from_uint64(now.sent) },
                                       { "recovered", pmt::from_uint64(now.recovered) },
                                       { "false_outputs", pmt::from_uint64(now.false_outputs) },
                                       { "frame_sent", pmt::from_uint64(own.sent) },
                                       { "frame_recovered", pmt::from_uint64(own.recovered) },
                                       { "overloaded", overloaded },
                                       { "slot_load", find_entry(report, "slot_load") } }));
}

void scoreboard::on_system(const pmt::pmt_t& message)
{
    // By itself a block without streams would end with the first of its senders: the source.
    while (const pmt::pmt_t report = delete_head_nowait(key("sent"))) {
        on_sent(report);
    }
    while (const pmt::pmt_t report = delete_head_nowait(key("received"))) {
        on_received(report);
    }
    const std::lock_guard lock(d_mutex);
    if (++d_ended_senders >= 2 || !d_ledger.is_waiting()) {
        system_handler(message);
    }
}

} // namespace gr::ura
