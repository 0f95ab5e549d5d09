// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <initializer_list>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace gr::ura {

//! Throws std::invalid_argument (Python's ValueError) with the parts as its message.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

template <class... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition) {
        refuse(parts...);
    }
}

//! Refuses a value outside [low, high], and NaN.
template <class Value, class Low, class High>
void require_range(std::string_view name, Value value, Low low, High high)
{
    require(double(value) >= double(low) && double(value) <= double(high), name, " must be from ",
            low, " to ", high, ", not ", value);
}

//! The value that `word` names among `choices`; refuses any other word, listing them.
template <class Value>
Value choose(std::string_view name,
             std::string_view word,
             std::initializer_list<std::pair<std::string_view, Value>> choices)
{
    std::string known;
    for (const auto& [choice, value] : choices) {
        if (choice == word) {
            return value;
        }
        known.append(known.empty() ? "\"" : ", \"").append(choice).append("\"");
    }
    refuse(name, " must be one of ", known, ", not \"", word, "\"");
}

} // namespace gr::ura
