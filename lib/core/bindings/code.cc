// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_code.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/decoder_pool.h>
#include <gnuradio/ura/simd/target.h>

namespace gr::ura::python {

namespace {

//! The antennas of frames that have `outer` axes before their own.
int antenna_count(const code& code, const py::array& y, int outer)
{
    const auto axes = y.ndim() - outer;
    require((axes == 1 || axes == 2) && y.shape(y.ndim() - 1) == code.frame_length(),
            "a frame must have the shape (", code.frame_length(), ",) or (antennas, ",
            code.frame_length(), ")", outer > 0 ? ", after the axis of frames" : "", ", not ",
            shape_of(y));
    return axes == 1 ? 1 : int(y.shape(outer));
}

//! Each thread keeps its last decoder, which can cost more to make than a frame does to decode.
frame_result decode_with_kept_decoder(const code& wanted,
                                      const decoder_options& options,
                                      std::span<const sample> frame,
                                      effort level)
{
    struct kept {
        std::shared_ptr<const code> waveform;
        decoder_options options;
        std::unique_ptr<decoder> worker;
    };
    thread_local kept last;
    // It is taken out while it works, since a decoder may itself call decode().
    kept mine = std::exchange(last, {});
    if (mine.waveform.get() != &wanted || mine.options != options) {
        mine = { wanted.share(), options, wanted.make_decoder(options) };
    }
    frame_result result = mine.worker->decode(frame, level);
    last = std::move(mine);
    return result;
}

dense<sample> encode(const code& self, const py::object& bits)
{
    const bit_rows rows = bits_of(bits, self.message_bits());
    auto frames = rows_array<sample>(rows.is_batch, rows.size(), self.frame_length());
    sample* next = frames.mutable_data();
    without_gil([&] {
        for (size_t row = 0; row < rows.size(); row++) {
            next = std::ranges::copy(self.encode(rows[row]), next).out;
        }
    });
    return frames;
}

dense<uint8_t> random_messages(const code& self, int count, uint64_t seed, uint64_t frame)
{
    require_range("count", count, 0, 1 << 24);
    auto rows = rows_array<uint8_t>(true, count, self.message_bits());
    random_source random(seed, frame);
    for (int row = 0; row < count; row++) {
        std::ranges::copy(self.random_message(random), rows.mutable_data(row));
    }
    return rows;
}

py::list decode_batch(const code& self,
                      const py::object& frames,
                      const std::string& effort,
                      int threads,
                      const py::kwargs& keywords)
{
    decoder_options options = options_of(self, keywords);
    const auto level = parse_effort(effort);
    const auto array = samples_of(frames, "frames");
    options.antennas = antenna_count(self, array, 1);
    py::list results;
    for (frame_result& each : without_gil(
             [&] { return ura::decode_batch(self, options, view(array), level, threads); })) {
        results.append(to_python(std::move(each)));
    }
    return results;
}

//! Each code's class has `parameters`, from which all of these follow.
void bind_value_semantics(py::class_<code, code::sptr>& base)
{
    base.def("__repr__",
             [](const py::object& self) {
                 py::list arguments;
                 for (const auto& [name, value] : py::dict(self.attr("parameters"))) {
                     arguments.append(py::str("{}={!r}").format(name, value));
                 }
                 return py::str("{}({})").format(py::type::of(self).attr("__name__"),
                                                 py::str(", ").attr("join")(arguments));
             })
        .def("__eq__",
             [](const py::object& self, const py::object& other) {
                 return py::isinstance<code>(other) && py::repr(self).equal(py::repr(other));
             })
        .def("__hash__", [](const py::object& self) { return py::hash(py::repr(self)); })
        .def("__reduce__", [](const py::object& self) {
            const auto partial = py::module_::import("functools").attr("partial");
            return py::make_tuple(partial(py::type::of(self), **self.attr("parameters")),
                                  py::tuple());
        });
}

} // namespace

py::object decode_frame(const code& code,
                        const py::object& y,
                        const std::string& effort,
                        const py::dict& keywords)
{
    decoder_options options = options_of(code, keywords);
    const auto level = parse_effort(effort);
    const auto frame = samples_of(y, "y");
    options.antennas = antenna_count(code, frame, 0);
    return to_python(without_gil([&] {
        // A decoder in Python is cheap to make, and must not displace one that it calls.
        return is_in_python(code) ? code.make_decoder(options)->decode(view(frame), level)
                                  : decode_with_kept_decoder(code, options, view(frame), level);
    }));
}

void bind_code(py::module_& module)
{
    module.def("simd_targets", simd::targets,
               "The instruction sets that can run here, best first.");
    module.def("simd_target", simd::target, "The instruction set in use.");
    module.def("set_simd_target", simd::set_target, "name"_a,
               "Switches the whole process. Not while a decoder runs.");

    py::class_<code, code::sptr> base(module, "code",
                                      "An immutable waveform whose frame is a row of equal slots.");
    bind_value_semantics(base);
    base.def_property_readonly("message_bits", &code::message_bits,
                               "Bits in a message, without the CRC.")
        .def_property_readonly(
            "payload_size", [](const code& self) { return payload_size(self.message_bits()); },
            "Bytes in a message's PDU.")
        .def_property_readonly("frame_length", &code::frame_length, "Samples in a frame.")
        .def_property_readonly("slot_length", &code::slot_length, "Samples in a slot.")
        .def_property_readonly("slot_count", &code::slot_count, "Slots in a frame.")
        .def_property_readonly("words_per_message", &code::words_per_message,
                               "Slots in which each user sends.")
        .def_property_readonly("delay_tolerance", &code::delay_tolerance,
                               "The max_delay that ura.receiver searches unless told otherwise.")
        .def("default_delay", &code::default_delay, "method"_a = "list",
             "The same for one method of decoding, which may know of no delays.")
        .def_property_readonly("message_energy", &code::message_energy,
                               "The mean energy of one user's frame.")
        .def_property_readonly("takes_any_bits", &code::takes_any_bits,
                               "Whether all bits are messages, so that it can carry text.")
        .def_property_readonly("decoder_revision", &code::decoder_revision,
                               "It changes with each change to what its decoders find.")
        .def("noise_power", &code::noise_power, "ebn0_db"_a,
             "N0 at which users of unit mean gain have this Eb/N0.")
        .def(
            "ebn0_db",
            [](const code& self, double snr_db) {
                return snr_db + to_db(double(self.words_per_message()) * self.slot_length() /
                                      self.message_bits());
            },
            "snr_db"_a, "The Eb/N0 at which a user's power per sample over N0 is this.")
        .def("random_messages", random_messages, "count"_a, "seed"_a = 0, "frame"_a = 0,
             "Rows of bits: those that message_source sends in this frame under this seed.")
        .def("encode", encode, "bits"_a,
             "One user's frame as complex64; for rows of messages, a frame for each.")
        .def(
            "decode",
            [](const code& self, const py::object& y, std::optional<double> gain, double max_delay,
               const std::string& effort, const std::string& method, std::optional<int> max_users,
               const py::kwargs& keywords) {
                return decode_frame(self, y, effort,
                                    py::dict("gain"_a = gain, "max_delay"_a = max_delay,
                                             "method"_a = method, "max_users"_a = max_users,
                                             **keywords));
            },
            "y"_a, "gain"_a = py::none(), "max_delay"_a = 0.0, "effort"_a = "normal",
            "method"_a = "list", "max_users"_a = py::none(),
            R"(Finds the messages in one frame, [frame_length] or [antennas, frame_length].

gain: the known amplitude of every user, or None for an unknown complex gain each. A code
    that needs a known gain takes None for 1.
max_delay: the longest delay, in samples of a slot.
effort: "fast", "normal" or "high". Each bounds the work, whatever the input.
method: "list" is our decoder, "paper" the published one, if the code has one.
max_users: the most messages to give. Published decoders take it for the number of users.

Other keywords are the code's own options. One that it ignores gives a warning.
Samples that are not finite count as 0.)")
        .def("decode_batch", decode_batch, "frames"_a, py::kw_only(), "effort"_a = "normal",
             "threads"_a = 1,
             "decode() for each frame along the first axis, on several threads, with the same "
             "keywords.");
    module.def(
        "_message_bits",
        [](const code::sptr& code, const py::bytes& payload) {
            const std::string text(payload);
            const std::vector<uint8_t> bytes(text.begin(), text.end());
            bit_vector bits = unpack_bits(bytes, code->message_bits());
            code->require_message(bits);
            return bits;
        },
        "The bits of a whole payload. It refuses one that the code cannot send.");
}

} // namespace gr::ura::python
