// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/message_source.h>
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

message_stream::message_stream(const std::string& name, code::sptr code)
    : buffered_block(name, 0, 1),
      d_code(std::move(code))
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
                               uint64_t seed)
    : message_stream("message_source", std::move(code)),
      d_frames(frames),
      d_content(choose<enum content>("content",
                                     content,
                                     { { "random", content::random },
                                       { "counter", content::counter },
                                       { "text", content::text } })),
      d_seed(seed)
{
    set_users(users);
    require_range("the number of payloads", payloads.size(), 0, max_frame_users);
    for (const auto& payload : payloads) {
        d_fixed.push_back(unpack_bits(payload, d_code->message_bits()));
        d_code->require_message(d_fixed.back());
    }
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
    std::vector<bit_vector> messages = d_fixed;
    random_source random(d_seed, d_frame);
    for (int left = d_fixed.empty() ? d_users.load() : 0; left > 0; left--) {
        messages.push_back(d_content == content::random ? d_code->random_message(random)
                                                        : numbered_message(d_made++));
    }
    emit_frame(messages);
    if (d_frame == d_frames) {
        finish();
    }
    return 0;
}

payload_input::payload_input(code::sptr code, int users, int queue_length)
    : message_stream("payload_input", std::move(code)),
      d_users(users),
      d_queue_length(queue_length)
{
    require_range("users", users, 1, max_frame_users);
    require_range("queue_length", queue_length, users, 1 << 20);
    message_port_register_in(key("pdus"));
    set_msg_handler(key("pdus"), [this](const pmt::pmt_t& pdu) { enqueue(pdu); });
}

void payload_input::enqueue(const pmt::pmt_t& pdu)
{
    try {
        require(pmt::is_pair(pdu) && pmt::is_u8vector(pmt::cdr(pdu)), "it is not a PDU of bytes");
        bit_vector bits =
            unpack_bits(pmt::u8vector_elements(pmt::cdr(pdu)), d_code->message_bits());
        d_code->require_message(bits);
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
        const auto end = d_queue.begin() + long(std::min(d_users, d_queue.size()));
        emit_frame({ d_queue.begin(), end });
        d_queue.erase(d_queue.begin(), end);
    }
    return 0;
}

} // namespace gr::ura
