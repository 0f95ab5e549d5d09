// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/printable.h>

#include <boost/locale/utf.hpp>

#include <algorithm>

namespace gr::ura {

namespace {

bool is_unprintable(uint32_t letter)
{
    return std::ranges::any_of(unprintable_ranges, [=](const auto& range) {
        return letter >= range.first && letter <= range.second;
    });
}

} // namespace

std::string printable_text(std::string_view bytes)
{
    namespace utf = boost::locale::utf;
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    while (!bytes.empty()) {
        const char* end = bytes.data();
        const uint32_t letter = utf::utf_traits<char>::decode(end, end + bytes.size());
        if (letter == utf::illegal || letter == utf::incomplete || is_unprintable(letter)) {
            // The other bytes of such a character are invalid by themselves, and so follow suit.
            const auto byte = uint8_t(bytes.front());
            text.append({ '\\', 'x', digits[byte / 16], digits[byte % 16] });
            bytes.remove_prefix(1);
        } else {
            text.append(bytes.data(), end);
            bytes.remove_prefix(end - bytes.data());
        }
    }
    return text;
}

} // namespace gr::ura
