// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

namespace gr::ura::python {

//! The frame that transmit() was asked for. Leaving it out twice is nearly always a mistake.
inline uint64_t frame_or_first(const py::object& channel, std::optional<uint64_t> frame)
{
    if (!frame) {
        const int calls = py::getattr(channel, "_unnumbered", py::int_(0)).cast<int>();
        channel.attr("_unnumbered") = std::min(calls + 1, 2);
        if (calls == 1) {
            warn("transmit() was called again without `frame`, so it draws the same noise and "
                 "fading again; give each call its own frame number");
        }
    }
    return frame.value_or(0);
}

/*!
 * \brief Gives a channel of either kind its transmit(), and lets it be pickled.
 *
 * `length_of` gives the samples at each antenna, and `fields_of` ties all the fields of options.
 */
template <class Model>
void add_channel_methods(py::class_<Model>& type, auto length_of, auto fields_of, const char* doc)
{
    type.def(
        "transmit",
        [=](const py::object& self, const py::object& bits, double ebn0_db,
            std::optional<uint64_t> given_frame) {
            const auto& model = self.cast<const Model&>();
            const code::sptr& code = model.waveform();
            const bit_rows rows = bits_of(bits, code->message_bits(), true);
            const uint64_t frame = frame_or_first(self, given_frame);
            const int antennas = model.options().antennas;
            auto y = rows_array<sample>(antennas > 1, antennas, length_of(model));
            without_gil([&, out = y.mutable_data()] {
                // A workspace for each call lets threads share the object.
                Model own(code, model.options());
                own.begin_frame(frame);
                for (size_t row = 0; row < rows.size(); row++) {
                    own.add_user(code->encode_words(rows[row]));
                }
                std::ranges::copy(own.end_frame(code->noise_power(ebn0_db)), out);
            });
            return y;
        },
        "bits"_a, "ebn0_db"_a, "frame"_a = py::none(), doc);
    type.def("__repr__", [](const py::object& self) {
        const auto& options = self.cast<const Model&>().options();
        return py::str("<{} for {!r}: fading={!r}, profile={!r}, antennas={}, seed={}>")
            .format(py::type::of(self).attr("__name__"), self.cast<const Model&>().waveform(),
                    options.fading, options.profile, options.antennas, options.seed);
    });
    type.def(py::pickle(
        [=](const Model& self) {
            auto options = self.options();
            return py::make_tuple(self.waveform(), fields_of(options));
        },
        [=](const py::tuple& state) {
            std::decay_t<decltype(std::declval<Model>().options())> options;
            auto values = py::iter(state[1]);
            std::apply(
                [&]<class... Fields>(Fields&... fields) {
                    ((fields = values->template cast<Fields>(), ++values), ...);
                },
                fields_of(options));
            return Model(state[0].cast<code::sptr>(), options);
        }));
}

} // namespace gr::ura::python
