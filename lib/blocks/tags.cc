// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/blocks/text.h>
#include <gnuradio/ura/coding/bits.h>

#include <bit>

namespace gr::ura {

namespace {

//! Text is left out, since GNU Radio never frees a symbol.
struct field_to_pmt {
    pmt::pmt_t operator()(bool value) const { return pmt::from_bool(value); }
    pmt::pmt_t operator()(int64_t value) const { return pmt::from_long(value); }
    pmt::pmt_t operator()(double value) const { return pmt::from_double(value); }
    pmt::pmt_t operator()(const auto& /*value*/) const { return pmt::PMT_NIL; }
};

} // namespace

pmt::pmt_t find_tag(const std::vector<tag_t>& tags, const char* name)
{
    pmt::pmt_t value = pmt::PMT_NIL;
    for (const tag_t& tag : tags) {
        if (pmt::eq(tag.key, key(name))) {
            value = tag.value;
        }
    }
    return value;
}

std::optional<uint64_t> first_offset(const std::vector<tag_t>& tags, const char* name)
{
    std::optional<uint64_t> first;
    for (const tag_t& tag : tags) {
        if (pmt::eq(tag.key, key(name))) {
            first = std::min(first.value_or(tag.offset), tag.offset);
        }
    }
    return first;
}

pmt::pmt_t find_entry(const pmt::pmt_t& dictionary, const char* name)
{
    for (pmt::pmt_t rest = dictionary; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        if (pmt::is_pair(pmt::car(rest)) && pmt::eq(pmt::caar(rest), key(name))) {
            return pmt::cdar(rest);
        }
    }
    return pmt::PMT_NIL;
}

pmt::pmt_t make_dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [name, value] : entries) {
        if (!pmt::is_null(value)) {
            dictionary = pmt::dict_add(dictionary, key(name), value);
        }
    }
    return dictionary;
}

std::optional<uint64_t> to_count(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value) || (pmt::is_integer(value) && pmt::to_long(value) >= 0)) {
        return pmt::to_uint64(value);
    }
    return std::nullopt;
}

std::optional<radio_time> radio_time::from(const pmt::pmt_t& value)
{
    constexpr uint64_t latest = 7'258'118'400;
    if (!pmt::is_tuple(value) || pmt::length(value) != 2 ||
        !pmt::is_real(pmt::tuple_ref(value, 1))) {
        return std::nullopt;
    }
    const auto seconds = to_count(pmt::tuple_ref(value, 0));
    const double fraction = pmt::to_double(pmt::tuple_ref(value, 1));
    if (seconds && *seconds < latest && std::abs(fraction) < 1e6) {
        return radio_time{ *seconds, 0 }.plus(fraction);
    }
    return std::nullopt;
}

pmt::pmt_t radio_time::to_pmt() const
{
    return pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction));
}

pmt::pmt_t to_pmt(const std::optional<clock_time>& time)
{
    return time ? radio_time(*time).to_pmt() : pmt::PMT_NIL;
}

pmt::pmt_t with_values(pmt::pmt_t dictionary, const named_values& values)
{
    for (const auto& [name, value] : values) {
        if (const pmt::pmt_t entry = std::visit(field_to_pmt(), value); !pmt::is_null(entry)) {
            dictionary = pmt::dict_add(dictionary, key(name.c_str()), entry);
        }
    }
    return dictionary;
}

pmt::pmt_t to_payload(std::span<const uint8_t> bits)
{
    const std::vector<uint8_t> bytes = pack_bits(bits);
    return pmt::init_u8vector(bytes.size(), bytes);
}

void publish_result(basic_block& block,
                    const frame_result& result,
                    uint64_t number,
                    const pmt::pmt_t& rx_time,
                    bool pad)
{
    const pmt::pmt_t frame = pmt::from_uint64(number);
    const pmt::pmt_t payloads = pmt::make_vector(result.detections.size(), pmt::PMT_NIL);
    for (size_t i = 0; const detection& found : result.detections) {
        pmt::pmt_t payload = to_payload(found.bits);
        pmt::vector_set(payloads, i++, payload);
        if (pad) {
            const std::vector<uint8_t> bytes = without_padding(pmt::u8vector_elements(payload));
            payload =
                bytes.empty() ? pmt::make_u8vector(0, 0) : pmt::init_u8vector(bytes.size(), bytes);
        }
        const pmt::pmt_t fields = make_dictionary({ { "frame", frame },
                                                    { "snr_db", pmt::from_double(found.snr_db) },
                                                    { "gain", pmt::from_complex(found.gain) },
                                                    { "delay", pmt::from_double(found.delay) },
                                                    { "rx_time", rx_time } });
        block.message_port_pub(key("pdus"), pmt::cons(with_values(fields, found.fields), payload));
    }
    const pmt::pmt_t report = make_dictionary(
        { { "frame", frame },
          { "messages", payloads },
          { "overloaded", pmt::from_bool(result.overloaded) },
          { "capped", pmt::from_bool(result.capped) },
          { "noise_power", pmt::from_double(result.noise_power) },
          { "slot_load", pmt::init_u16vector(result.slot_load.size(), result.slot_load) },
          { "rx_time", rx_time } });
    block.message_port_pub(key("frames"), report);
}

void frame_cursor::advance(const std::vector<tag_t>& tags)
{
    const auto users = to_count(find_tag(tags, "users"));
    if (users || is_last()) {
        d_frame = to_count(find_tag(tags, "frame")).value_or(d_frame + 1);
        d_users = std::min<uint64_t>(users.value_or(1), max_frame_users);
        d_position = 0;
    }
    d_position++;
}

void drop_counter::add(gr::logger& log, const std::string& cause, uint64_t drops)
{
    // Later drops are logged only when their number doubles, so that the log stays short.
    constexpr uint64_t always_logged = 8;
    const uint64_t before = d_count.fetch_add(drops);
    const uint64_t count = before + drops;
    if (drops > 0 && (count <= always_logged || std::bit_width(count) > std::bit_width(before))) {
        log.d_logger->warn("{} ({} so far)", cause, count);
    }
}

void failure_counter::add(gr::logger& log, const std::string& cause)
{
    if (++d_count == 1) {
        log.d_logger->error("the decoder failed: {} (further failures are only counted)", cause);
    }
}

} // namespace gr::ura
