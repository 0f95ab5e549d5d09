// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>

namespace gr::ura {

//! The last kind holds an object that only the code itself understands, such as one of Python's.
using named_value =
    std::variant<std::monostate, bool, int64_t, double, std::string, std::shared_ptr<void>>;

//! What only some codes have: their decoders' options, and the fields of their detections.
using named_values = std::map<std::string, named_value, std::less<>>;

//! All that a decoder is told besides the samples. code::takes_option() says which it reads.
struct decoder_options {
    //! The amplitude of every user. Without it each has an unknown complex gain.
    std::optional<double> gain{};
    //! The longest delay, in samples of a slot.
    double max_delay = 0;
    //! "list" is our decoder, "paper" the published one.
    std::string method = "list";
    int antennas = 1;
    //! The most messages to give. The published decoders take it for the number of users.
    std::optional<int> max_users{};
    //! Programs written for gr-ura 0.1 set these three. A value in `own` comes before them.
    double max_doppler = 1;
    double false_alarm = 1e-3;
    std::optional<int> list_size{};
    //! The options of this code's own.
    named_values own{};

    //! One of `own`, if it is given. Each refuses a value of another kind.
    std::optional<double> number(std::string_view name) const;
    std::optional<int> whole_number(std::string_view name) const;

    bool operator==(const decoder_options&) const = default;
};

//! The option "false_alarm": the chance that pure noise yields any message.
double false_alarm_of(const decoder_options& options);

} // namespace gr::ura
