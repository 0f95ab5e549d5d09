// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include <gnuradio/ura/core/code.h>

namespace gr::ura::python {

using namespace pybind11::literals;

void bind_code(py::module_& module);
void bind_chirrup(py::module_& module);
void bind_channel(py::module_& module);
void bind_blocks(py::module_& module);
void bind_air(py::module_& module);
void bind_air_channel(py::module_& module);
void bind_zak(py::module_& module);
void bind_codebooks(py::module_& module);

//! The argument that names a code object; None is refused.
inline py::arg code_arg() { return py::arg("code").none(false); }

//! Reads optional keyword arguments into fields.
class keyword_reader
{
public:
    explicit keyword_reader(const py::kwargs& keywords) : d_rest(keywords.attr("copy")()) {}

    template <class Field>
    void operator()(const char* name, Field& field)
    {
        if (d_rest.contains(name)) {
            const py::object value = d_rest.attr("pop")(name);
            try {
                field = value.cast<Field>();
            } catch (const py::cast_error&) {
                refuse(name, " cannot be ", std::string(py::repr(value)));
            }
        }
    }

    //! Raises TypeError, with this text and the name, if a keyword was not read.
    void refuse_the_rest(const std::string& text) const
    {
        if (!d_rest.empty()) {
            throw py::type_error(text + std::string(py::repr(d_rest.begin()->first)));
        }
    }

private:
    py::dict d_rest;
};

//! What a channel of either kind receives: `length` samples at each antenna.
template <class Model>
dense<sample> transmit_through(
    const Model& model, size_t length, const py::object& bits, double ebn0_db, uint64_t frame)
{
    const code::sptr& code = model.waveform();
    const bit_rows rows = bits_of(bits, code->message_bits(), true);
    const int antennas = model.options().antennas;
    auto y = rows_array<sample>(antennas > 1, antennas, length);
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
}

//! Decoder options by the names that code.decode() gives them. The others stay as in `options`.
decoder_options options_of(const py::kwargs& keywords, decoder_options options = {});

//! A frame's result as a `detections` list.
py::object to_python(frame_result&& result);

//! Decodes one frame, [frame_length] or [antennas][frame_length].
py::object
decode_frame(const code& code, const py::object& y, decoder_options options, effort level);

} // namespace gr::ura::python
