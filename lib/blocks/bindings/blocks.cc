// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/ura/blocks/encoder.h>
#include <gnuradio/ura/blocks/message_source.h>
#include <gnuradio/ura/blocks/multiuser_channel.h>
#include <gnuradio/ura/blocks/scoreboard.h>
#include <gnuradio/ura/blocks/text.h>

#include <unistd.h>

namespace gr::ura::python {

namespace {

//! Python cannot do this itself, since gr-uhd holds its interpreter's lock while it calls UHD.
void exit_if_stuck(int wakeup_pipe, int signals, double seconds, const std::string& message)
{
    // A shell's status for a process that a signal ended is this plus the signal's number.
    constexpr int signal_status = 128;
    // `timeout`, and a terminal that closes, deliver one request as two signals in quick
    // succession.
    constexpr std::chrono::milliseconds same_request(200);
    std::thread([=] {
        using clock = std::chrono::steady_clock;
        uint8_t signal = 0;
        clock::time_point counted_until;
        for (int left = signals; left > 0;) {
            const ssize_t count = read(wakeup_pipe, &signal, 1);
            if (count <= 0 && (count == 0 || errno != EINTR)) {
                return;
            }
            if (count > 0 && clock::now() > counted_until) {
                counted_until = clock::now() + same_request;
                left--;
            }
        }
        std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
        std::fputs(message.c_str(), stderr);
        std::_Exit(signal_status + signal);
    }).detach();
}

padding padding_of(bool pad)
{
    if (!pad) {
        return {};
    }
    const py::object sizes =
        py::module_::import("gnuradio.ura.schemes.presets").attr("text_sizes")();
    return { true, sizes.cast<decltype(padding::presets)>() };
}

void set_payloads(message_source& source, const py::object& payloads)
{
    const auto is_payload = [](const py::handle& each) {
        return PyUnicode_Check(each.ptr()) || py::isinstance<py::bytes>(each) ||
               py::isinstance<py::bytearray>(each);
    };
    require(!is_payload(payloads), "payloads must be a list, even of one");
    std::vector<given_payload> given;
    for (const py::handle& payload : payloads) {
        require(is_payload(payload), "each payload must be a bytes object, or with pad a string");
        const bool is_text = PyUnicode_Check(payload.ptr());
        const auto bytes =
            (is_text ? payload.attr("encode")() : py::reinterpret_borrow<py::object>(payload))
                .cast<std::string>();
        given.push_back({ { bytes.begin(), bytes.end() }, is_text });
    }
    source.set_payloads(given);
}

void set_channel_options(multiuser_channel& block, const py::kwargs& keywords)
{
    channel_options options = block.options();
    std::optional<std::vector<std::tuple<double, double, sample>>> paths;
    keyword_reader read(keywords);
    read("fading", options.fading);
    read("random_phase", options.random_phase);
    read("max_delay", options.max_delay);
    read("max_carrier_offset", options.max_carrier_offset);
    read("power_spread_db", options.power_spread_db);
    read("profile", options.profile);
    read("max_doppler", options.max_doppler);
    read("paths", paths);
    read("delay_rolloff", options.shaping.delay);
    read("doppler_rolloff", options.shaping.doppler);
    read.refuse_the_rest(no_live_option);
    if (paths) {
        options.paths.clear();
        for (const auto& [delay, doppler, gain] : *paths) {
            options.paths.push_back({ delay, doppler, gain });
        }
    }
    block.set_options(options);
}

void bind_senders(py::module_& module)
{
    block_class<message_source>(module, "message_source",
                                R"(Many users' messages, as a stream of bits and on the port "sent".

frames: how many to make; 0 is for ever.
content: "random", "counter" or "text".
payloads: bytes objects to send in every frame instead.
pad: payloads may also be strings, or shorter than the code's, and are filled up with zero bytes.
frame_rate: the most frames a second; 0 is as many as are taken.)")
        .def(py::init([](const code::sptr& code, int users, uint64_t frames,
                         const std::string& content, const py::object& payloads, uint64_t seed,
                         bool pad, double frame_rate) {
                 auto source = gnuradio::make_block_sptr<message_source>(
                     code, users, frames, content, std::vector<std::vector<uint8_t>>(), seed,
                     padding_of(pad));
                 set_payloads(*source, payloads);
                 source->set_frame_rate(frame_rate);
                 return source;
             }),
             code_arg(), "users"_a = 100, "frames"_a = 0, "content"_a = "random",
             "payloads"_a = py::tuple(), "seed"_a = 0, "pad"_a = false, "frame_rate"_a = 0.0)
        .def("users", &message_source::users)
        .def("set_users", &message_source::set_users, "users"_a)
        .def("set_payloads", set_payloads, "payloads"_a)
        .def("set_frame_rate", &message_source::set_frame_rate, "frame_rate"_a);

    block_class<payload_input>(module, "payload_input",
                               R"(Payload PDUs become messages, up to `users` of them in a frame.

pad: also take shorter PDUs, symbols, and pairs whose value is a symbol, and fill them up with
    zero bytes.)")
        .def(py::init([](const code::sptr& code, int users, int queue_length, bool pad) {
                 return gnuradio::make_block_sptr<payload_input>(code, users, queue_length,
                                                                 padding_of(pad));
             }),
             code_arg(), "users"_a = 1, "queue_length"_a = max_frame_users, "pad"_a = false)
        .def("set_users", &payload_input::set_users, "users"_a)
        .def("dropped", &payload_input::dropped, "PDUs that were bad, or found the queue full.");

    block_class<encoder>(module, "encoder",
                         "Each message's bits become its words, tagged with their slots.")
        .def(construct<encoder, code::sptr>(), code_arg())
        .def("dropped", &encoder::dropped, "Messages that the code does not have.");

    block_class<slot_mapper>(
        module, "slot_mapper",
        "Puts words in their slots: a frame for each user, or with sum_users one for all.")
        .def(construct<slot_mapper, code::sptr, bool>(), code_arg(), "sum_users"_a = false)
        .def("dropped", &slot_mapper::dropped, "Users without a valid slots tag.");

    block_class<multiuser_channel>(
        module, "multiuser_channel",
        "Each user's frame goes in; their sum through a `channel` comes out.")
        .def(construct<multiuser_channel, const channel&, double>(), "channel"_a.none(false),
             "ebn0_db"_a)
        .def("ebn0_db", &multiuser_channel::ebn0_db)
        .def("set_ebn0_db", &multiuser_channel::set_ebn0_db, "ebn0_db"_a)
        .def("set_options", set_channel_options,
             "Changes these keywords of `channel`: any but sample_rate, antennas and seed.");
}

void bind_scoreboard(py::module_& module)
{
    block_class<scoreboard>(module, "scoreboard",
                            R"(Compares a source's "sent" with a decoder's "frames".)")
        .def(construct<scoreboard>())
        .def("pupe", &scoreboard::pupe, "The share of sent messages that were not recovered.")
        .def("reset", &scoreboard::reset)
        .def("counts", [](const scoreboard& self) {
            const auto now = self.counts();
            return py::dict("frames"_a = now.frames, "sent"_a = now.sent,
                            "recovered"_a = now.recovered, "false_outputs"_a = now.false_outputs,
                            "overloaded"_a = now.overloaded, "lost"_a = now.lost,
                            "dropped"_a = now.dropped);
        });
}

} // namespace

void bind_blocks(py::module_& module)
{
    // Python's own wrapper is one owner.
    module.def(
        "_is_in_use", [](gr::basic_block& block) { return block.weak_from_this().use_count() > 1; },
        "Whether a flowgraph holds the block.");
    module.def("_exit_if_stuck", exit_if_stuck,
               "Ends the process some seconds after this many signals have come through the pipe.");
    bind_senders(module);
    bind_scoreboard(module);
}

} // namespace gr::ura::python
