// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/text.h>
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/require.h>

#include <mutex>
#include <unordered_set>

namespace gr::ura {

namespace {

std::string preset_for(size_t size, const std::vector<std::pair<std::string, size_t>>& presets)
{
    // The presets that we recommend come first.
    for (const auto& [name, capacity] : presets) {
        if (capacity >= size) {
            return "; the preset \"" + name + "\" carries " + std::to_string(capacity);
        }
    }
    return presets.empty() ? "" : "; no preset carries so many, so split it";
}

} // namespace

given_payload given_payload::from(const pmt::pmt_t& message)
{
    const pmt::pmt_t value = pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (pmt::is_symbol(value)) {
        const std::string text = pmt::symbol_to_string(value);
        return { { text.begin(), text.end() }, true };
    }
    require(pmt::is_pair(message) && pmt::is_u8vector(value), "it is not a PDU of bytes");
    return { pmt::u8vector_elements(value) };
}

bit_vector padding::to_message(given_payload payload, const code& code) const
{
    require(enabled || !payload.is_text, "text needs the option pad");
    if (enabled) {
        const size_t whole = code.message_bits() / 8;
        const size_t full = payload_size(code.message_bits());
        const size_t size = payload.bytes.size();
        if (size > (payload.is_text ? whole : full)) {
            refuse("a message of ", size, " bytes is too long for this code, which carries ", whole,
                   preset_for(size, presets));
        }
        payload.bytes.resize(full);
    }
    bit_vector bits = unpack_bits(payload.bytes, code.message_bits());
    code.require_message(bits);
    return bits;
}

std::vector<uint8_t> without_padding(std::vector<uint8_t> payload)
{
    while (!payload.empty() && payload.back() == 0) {
        payload.pop_back();
    }
    return payload;
}

std::optional<pmt::pmt_t> text_symbol(const std::string& text)
{
    static std::mutex mutex;
    static std::unordered_set<std::string> made;
    const std::lock_guard lock(mutex);
    if (made.size() >= max_text_symbols && !made.contains(text)) {
        return std::nullopt;
    }
    made.insert(text);
    return pmt::intern(text);
}

} // namespace gr::ura
