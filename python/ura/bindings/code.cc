// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/ura/chirrup/chirrup_code.h>
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/decoder_pool.h>
#include <gnuradio/ura/simd/target.h>

namespace gr::ura::python {

namespace {

//! The antennas of frames that have `outer` axes before their own.
int antennas_of(const code& code, const py::array& y, int outer)
{
    const auto axes = y.ndim() - outer;
    require((axes == 1 || axes == 2) && y.shape(y.ndim() - 1) == code.frame_length(),
            "a frame must have the shape (", code.frame_length(), ",) or (antennas, ",
            code.frame_length(), ")", outer > 0 ? ", after the axis of frames" : "", ", not ",
            shape_of(y));
    return axes == 1 ? 1 : int(y.shape(outer));
}

//! Each thread keeps its last decoder, which can cost more to make than a frame does to decode.
decoder& decoder_for(const code& wanted, const decoder_options& options)
{
    thread_local std::shared_ptr<const code> last_code;
    thread_local decoder_options last_options;
    thread_local std::unique_ptr<decoder> last;
    if (last_code.get() != &wanted || last_options != options) {
        last = wanted.make_decoder(options);
        last_code = wanted.shared_from_this();
        last_options = options;
    }
    return *last;
}

template <class Field>
auto preamble_field(Field preamble_fields::* field)
{
    return [field](const detection& self) {
        return self.preamble ? std::optional(*self.preamble.*field) : std::nullopt;
    };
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
    decoder_options options = options_of(keywords);
    const auto level = parse_effort(effort);
    const auto array = samples_of(frames, "frames");
    options.antennas = antennas_of(self, array, 1);
    py::list results;
    for (frame_result& each : without_gil(
             [&] { return ura::decode_batch(self, options, view(array), level, threads); })) {
        results.append(to_python(std::move(each)));
    }
    return results;
}

void bind_detection(py::module_& module)
{
    py::class_<detection>(module, "detection", "One decoded message.")
        .def_property_readonly(
            "bits", [](const detection& self) { return to_array(self.bits); },
            "The message, as 0s and 1s.")
        .def_property_readonly(
            "payload",
            [](const detection& self) {
                const auto bytes = pack_bits(self.bits);
                return py::bytes(std::string(bytes.begin(), bytes.end()));
            },
            "The message as bytes: most significant bit first, zeros after the last.")
        .def_readonly("gain", &detection::gain,
                      "The complex gain in its first slot, at the first antenna.")
        .def_property_readonly("root", preamble_field(&preamble_fields::root),
                               "Of a preamble; otherwise None.")
        .def_property_readonly("doppler", preamble_field(&preamble_fields::doppler),
                               "Of a preamble, in Doppler bins.")
        .def_property_readonly(
            "ambiguous", preamble_field(&preamble_fields::ambiguous),
            "Another delay and Doppler within the search window would look the same.")
        .def_readonly("delay", &detection::delay, "In samples of a slot.")
        .def_readonly("snr_db", &detection::snr_db, "Its power per sample over the noise power.")
        .def("__repr__", [](const py::object& self) {
            return py::
                str("<detection {0} gain={1.gain:.3g} delay={1.delay:.2f} snr_db={1.snr_db:.1f}>")
                    .format(self.attr("payload").attr("hex")(), self);
        });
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

decoder_options options_of(const py::kwargs& keywords, decoder_options options)
{
    keyword_reader read(keywords);
    read("gain", options.gain);
    read("max_delay", options.max_delay);
    read("method", options.method);
    read("max_users", options.max_users);
    read("max_doppler", options.max_doppler);
    read("false_alarm", options.false_alarm);
    read("list_size", options.list_size);
    read.refuse_the_rest("no decoder has the option ");
    return options;
}

py::object to_python(frame_result&& result)
{
    return py::module_::import("gnuradio.ura.results")
        .attr("detections")(std::move(result.detections), result.overloaded, result.capped,
                            result.noise_power, to_array(result.slot_load),
                            to_array(result.residual));
}

py::object
decode_frame(const code& code, const py::object& y, decoder_options options, effort level)
{
    const auto frame = samples_of(y, "y");
    options.antennas = antennas_of(code, frame, 0);
    return to_python(
        without_gil([&] { return decoder_for(code, options).decode(view(frame), level); }));
}

void bind_code(py::module_& module)
{
    module.def("simd_targets", simd::targets,
               "The instruction sets that can run here, best first.");
    module.def("simd_target", simd::target, "The instruction set in use.");
    module.def("set_simd_target", simd::set_target, "name"_a,
               "Switches the whole process. Not while a decoder runs.");
    bind_detection(module);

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
        .def("noise_power", &code::noise_power, "ebn0_db"_a,
             "N0 at which users of unit mean gain have this Eb/N0.")
        .def(
            "ebn0_db",
            [](const code& self, double snr_db) { return snr_db + to_db(self.noise_power(0)); },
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
                decoder_options options = options_of(keywords);
                options.gain = gain;
                options.max_delay = max_delay;
                options.method = method;
                options.max_users = max_users;
                return decode_frame(self, y, options, parse_effort(effort));
            },
            "y"_a, "gain"_a = py::none(), "max_delay"_a = 0.0, "effort"_a = "normal",
            "method"_a = "list", "max_users"_a = py::none(),
            R"(Finds the messages in one frame, [frame_length] or [antennas, frame_length].

gain: the known amplitude of every user, or None for an unknown complex gain each.
max_delay: the longest delay, in samples of a slot.
effort: "fast", "normal" or "high". Each bounds the work, whatever the input.
method: "list" is our decoder, "paper" the published one.
max_users: the most messages to give. Published decoders take it for the number of users.

Samples that are not finite count as 0.)")
        .def("decode_batch", decode_batch, "frames"_a, py::kw_only(), "effort"_a = "normal",
             "threads"_a = 1,
             "decode() for each frame along the first axis, on several threads, with the same "
             "keywords.");
}

void bind_chirrup(py::module_& module)
{
    auto chirrup = py::class_<chirrup_code, code, std::shared_ptr<chirrup_code>>(
        module, "chirrup_code", R"(CHIRRUP: 2**r patches of 2**p slots of 2**m samples.

parity_bits: for each patch, the first being 0. Default: [0], [0, 15] or [0, 10, 10, 15].
real: chirps of 1 and -1 alone.
crc_bits: 0 to 32; they come out of message_bits.
scramble: makes counters and text behave as random messages do.
parity_matrices: [parity bits, message bits so far] for each patch after the first.)");
    chirrup.def(py::init([](int m, int p, int r, const std::optional<std::vector<int>>& parity_bits,
                            bool real, int crc_bits, bool scramble,
                            const std::optional<std::vector<bit_matrix>>& parity_matrices) {
                    return chirrup_code::make(
                        { m, p, r, parity_bits.value_or(std::vector<int>()), real, crc_bits,
                          scramble, parity_matrices.value_or(std::vector<bit_matrix>()) });
                }),
                "m"_a = 8, "p"_a = 6, "r"_a = 0, "parity_bits"_a = py::none(), "real"_a = false,
                "crc_bits"_a = 0, "scramble"_a = true, "parity_matrices"_a = py::none());
    chirrup.def_property_readonly(
        "parameters",
        [](const chirrup_code& self) {
            const chirrup_parameters& given = self.parameters();
            py::dict all("m"_a = given.m, "p"_a = given.p, "r"_a = given.r,
                         "parity_bits"_a = given.parity_bits, "real"_a = given.real,
                         "crc_bits"_a = given.crc_bits, "scramble"_a = given.scramble);
            if (!given.parity_matrices.empty()) {
                all["parity_matrices"] = given.parity_matrices;
            }
            return all;
        },
        "The arguments that make an equal code.");
}

} // namespace gr::ura::python

PYBIND11_MODULE(_native, module)
{
    using namespace gr::ura::python;
    module.attr("_pybind11_abi") = PYBIND11_INTERNALS_ID;
    // Our blocks derive from GNU Radio's, which must be registered first.
    py::module_::import("gnuradio.gr");
    module.attr("__version__") = URA_VERSION;
    bind_code(module);
    bind_chirrup(module);
    bind_channel(module);
    bind_blocks(module);
    bind_air(module);
    bind_air_channel(module);
    bind_zak(module);
    bind_codebooks(module);
}
