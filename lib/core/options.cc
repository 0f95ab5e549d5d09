// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/options.h>
#include <gnuradio/ura/core/require.h>

#include <climits>

namespace gr::ura {

namespace {

//! One of the members that gr-ura 0.1 had in place of `own`, if a program has changed it.
std::optional<double> released_member(const decoder_options& options, std::string_view name)
{
    static const decoder_options unchanged;
    if (name == "max_doppler" && options.max_doppler != unchanged.max_doppler) {
        return options.max_doppler;
    }
    if (name == "false_alarm" && options.false_alarm != unchanged.false_alarm) {
        return options.false_alarm;
    }
    return name == "list_size" ? options.list_size : std::nullopt;
}

} // namespace

std::optional<double> decoder_options::number(std::string_view name) const
{
    const auto found = own.find(name);
    if (found == own.end() || std::holds_alternative<std::monostate>(found->second)) {
        return released_member(*this, name);
    }
    if (const auto* whole = std::get_if<int64_t>(&found->second)) {
        return double(*whole);
    }
    require(std::holds_alternative<double>(found->second), name, " must be a number");
    return std::get<double>(found->second);
}

std::optional<int> decoder_options::whole_number(std::string_view name) const
{
    const auto value = number(name);
    if (!value) {
        return std::nullopt;
    }
    require_range(name, *value, INT_MIN, INT_MAX);
    require(int(*value) == *value, name, " must be a whole number, not ", *value);
    return int(*value);
}

double false_alarm_of(const decoder_options& options)
{
    const double chance = options.number("false_alarm").value_or(1e-3);
    require_range("false_alarm", chance, 1e-30, 1);
    return chance;
}

} // namespace gr::ura
