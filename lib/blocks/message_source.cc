// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/ura/blocks/message_source.h>
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

message_stream::message_stream(const std::string& name, code::sptr code, padding pad)
    : buffered_block(name, 0, 1),
      d_code(std::move(code)),
      d_padding(std::move(pad))
{
    message_port_register_out(key("sent"));
    // A short buffer lets a change of users take effect soon.
    set_max_output_buffer(0, 4096);
}

void message_stream::emit_frame(const std::vector<bit_vector>& messages)
{
    const pmt::pmt_t frame = pmt::from_uint64(d_frame++);
    const pmt::pmt_t payloads = pmt::make_vector(messages.size(), pmt::PMT_NIL);
    tag_next(key("frame"), frame);
    tag_next(key("users"), pmt::from_long(long(messages.size())));
    for (size_t user = 0; user < messages.size(); user++) {
        std::ranges::copy(messages[user], emit(d_code->message_bits()).begin());
        pmt::vector_set(payloads, user, to_payload(messages[user]));
    }
    if (messages.empty()) {
        emit(d_code->message_bits());
    }
    message_port_pub(key("sent"),
                     make_dictionary({ { "frame", frame }, { "messages", payloads } }));
}

message_source::message_source(code::sptr code,
                               int users,
                               uint64_t frames,
                               const std::string& content,
                               const std::vector<std::vector<uint8_t>>& payloads,
                               uint64_t seed,
                               padding pad)
    : message_stream("message_source", std::move(code), std::move(pad)),
      d_frames(frames),
      d_content(choose<enum content>("content",
                                     content,
                                     { { "random", content::random },
                                       { "counter", content::counter },
                                       { "text", content::text } })),
      d_seed(seed)
{
    set_users(users);
    std::vector<given_payload> given(payloads.size());
    std::ranges::transform(payloads, given.begin(),
                           [](const auto& bytes) { return given_payload{ bytes }; });
    set_payloads(given);
}

void message_source::set_payloads(const std::vector<given_payload>& payloads)
{
    require_range("the number of payloads", payloads.size(), 0, max_frame_users);
    std::vector<bit_vector> messages(payloads.size());
    std::ranges::transform(payloads, messages.begin(), [&](const given_payload& each) {
        return d_padding.to_message(each, *d_code);
    });
    const std::lock_guard lock(d_fixed_mutex);
    d_fixed = std::move(messages);
}

void message_source::set_frame_rate(double frame_rate)
{
    require(frame_rate == 0 || (frame_rate >= 1e-3 && frame_rate <= 1e6),
            "frame_rate must be 0, or from 0.001 to 1e6, not ", frame_rate);
    d_frame_rate = frame_rate;
}

bool message_source::frame_is_due()
{
    using clock = std::chrono::steady_clock;
    // A nap is short, since the scheduler can neither stop the block nor pass its output on
    // meanwhile.
    constexpr clock::duration longest_nap = std::chrono::milliseconds(2);
    // After being held back, it catches up on no more than this.
    constexpr clock::duration longest_lag = std::chrono::milliseconds(20);
    const double rate = d_frame_rate;
    if (rate == 0) {
        return true;
    }
    const auto now = clock::now();
    const auto due = d_frame == 0 ? now
                                  : d_last_due + std::chrono::round<clock::duration>(
                                                     std::chrono::duration<double>(1 / rate));
    if (now < due) {
        std::this_thread::sleep_for(std::min(due - now, longest_nap));
        // Otherwise the scheduler rests a source that gave nothing for a quarter of a second.
        detail()->d_tpb.notify_msg();
        return false;
    }
    d_last_due = std::max(due, now - longest_lag);
    return true;
}

void message_source::set_users(int users)
{
    require_range("users", users, 0, max_frame_users);
    d_users = users;
}

bit_vector message_source::numbered_message(uint64_t number) const
{
    const int bits = d_code->message_bits();
    bit_vector message;
    if (d_content == content::counter) {
        message.resize(std::max(0, bits - 64));
        append_number(message, number, std::min(bits, 64));
        return message;
    }
    // Where the text is too long its end is kept, since the number stands there.
    const std::string text = "hi " + std::to_string(number);
    for (const char letter : text.substr(text.size() - std::min<size_t>(text.size(), bits / 8))) {
        append_number(message, uint8_t(letter), 8);
    }
    message.resize(bits);
    return message;
}

size_t message_source::take(const input_window<uint8_t>& /*input*/)
{
    if (!frame_is_due()) {
        return 0;
    }
    std::unique_lock lock(d_fixed_mutex);
    std::vector<bit_vector> messages = d_fixed;
    lock.unlock();
    random_source random(d_seed, d_frame);
    for (int left = messages.empty() ? d_users.load() : 0; left > 0; left--) {
        messages.push_back(d_content == content::random ? d_code->random_message(random)
                                                        : numbered_message(d_made++));
    }
    emit_frame(messages);
    if (d_frame == d_frames) {
        finish();
    }
    return 0;
}

payload_input::payload_input(code::sptr code, int users, int queue_length, padding pad)
    : message_stream("payload_input", std::move(code), std::move(pad)),
      d_queue_length(queue_length)
{
    require_range("users", users, 1, max_frame_users);
    require_range("queue_length", queue_length, users, 1 << 20);
    d_users = users;
    message_port_register_in(key("pdus"));
    set_msg_handler(key("pdus"), [this](const pmt::pmt_t& pdu) { enqueue(pdu); });
}

void payload_input::set_users(int users)
{
    require_range("users", users, 1, std::min<size_t>(max_frame_users, d_queue_length));
    d_users = users;
}

void payload_input::enqueue(const pmt::pmt_t& pdu)
{
    try {
        bit_vector bits = d_padding.to_message(given_payload::from(pdu), *d_code);
        require(d_queue.size() < d_queue_length, "the queue of ", d_queue_length, " is full");
        d_queue.push_back(std::move(bits));
    } catch (const std::invalid_argument& error) {
        d_dropped.add(*d_logger, std::string("dropped a PDU: ") + error.what());
    }
}

size_t payload_input::take(const input_window<uint8_t>& /*input*/)
{
    // The scheduler may have seen the sender end before it saw the sender's last PDUs.
    while (const pmt::pmt_t pdu = delete_head_nowait(key("pdus"))) {
        enqueue(pdu);
    }
    if (!d_queue.empty()) {
        const auto end = d_queue.begin() + long(std::min(d_users.load(), d_queue.size()));
        emit_frame({ d_queue.begin(), end });
        d_queue.erase(d_queue.begin(), end);
    }
    return 0;
}

} // namespace gr::ura
