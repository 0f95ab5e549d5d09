// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/core/printable.h>
#include <pmt/pmt.h>

namespace gr::ura {

//! A payload as a user gives it.
struct given_payload {
    std::vector<uint8_t> bytes;
    //! Text cannot use a last byte that the message fills only in part.
    bool is_text = false;

    //! From a PDU of bytes, a symbol, or a pair whose value is a symbol. Refuses all else.
    static given_payload from(const pmt::pmt_t& message);
};

//! How payloads become messages.
struct padding {
    //! Text and short payloads are filled up with zero bytes. Otherwise they are refused.
    bool enabled = false;
    //! Names, and the whole bytes that each carries, to suggest for a message that is too long.
    std::vector<std::pair<std::string, size_t>> presets{};

    bit_vector to_message(given_payload payload, const code& code) const;
};

//! A payload without the zero bytes at its end.
std::vector<uint8_t> without_padding(std::vector<uint8_t> payload);

//! GNU Radio never frees a symbol, so a process makes only this many from received text.
inline constexpr size_t max_text_symbols = 1 << 16;

//! The symbol for a text, or nothing if it is new and max_text_symbols have been made.
std::optional<pmt::pmt_t> text_symbol(const std::string& text);

} // namespace gr::ura
