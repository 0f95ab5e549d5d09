// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/bindings/named_codes.h"
#include "block_class.h"
#include <gnuradio/ura/blocks/air_blocks.h>
#include <gnuradio/ura/blocks/receiver.h>

namespace gr::ura::python {

namespace {

signal_report report_of(air_receiver& block)
{
    return without_gil([&] { return block.counts(); });
}

void bind_frame_decoder(py::module_& module)
{
    with_decoder_setters(
        block_class<frame_decoder>(
            module, "frame_decoder",
            R"(Frames go in; a PDU for each message leaves on "pdus", and a report on "frames".

live: the source cannot wait, so when behind, lower the effort and then drop frames.
pad: PDUs leave without the zero bytes at their ends.
decoder: a function of (code, y) that gives the messages, in place of the code's own decoder.
Other keywords are those of code.decode().

On "text" each message leaves as a symbol, with \xNN for each byte that is not printable.)"))
        .def(py::init([](code::sptr code, const std::string& effort, int antennas, int threads,
                         bool live, bool pad, const py::object& function,
                         const py::kwargs& keywords) {
                 if (!function.is_none()) {
                     code = py::module_::import("gnuradio.ura.schemes")
                                .attr("with_decoder")(code, function)
                                .cast<code::sptr>();
                 }
                 return gnuradio::make_block_sptr<frame_decoder>(
                     *code, native_options(*code, keywords, { .antennas = antennas }),
                     parse_effort(effort), threads, live, pad);
             }),
             code_arg(), "effort"_a = "normal", "antennas"_a = 1, "threads"_a = 1, "live"_a = false,
             "pad"_a = false, "decoder"_a = py::none())
        .def("counts", [](const frame_decoder& self) {
            const auto now = self.counts();
            py::dict counts = counts_dict(now.named());
            counts["dropped_texts"] = now.dropped_texts;
            return counts;
        });
}

} // namespace

void bind_air_blocks(py::module_& module)
{
    bind_frame_decoder(module);
    block_class<receiver>(module, "_receiver")
        .def(construct<receiver, std::shared_ptr<air_stream>, bool>(), "stream"_a.none(false),
             "pad"_a)
        .def("dropped_texts", &receiver::dropped_texts);

    block_class<air_transmitter>(
        module, "air_transmitter",
        R"(Frames go in; periods of OFDM samples come out, each with a burst_length tag.

parts: "all", an access point's "beacon", or a terminal's "slots".
timed: each frame waits for an air_receiver's message on "timing", and leaves with a tx_time.
lead: the least time from that message to the burst, in seconds.
advance: timed bursts leave this many samples early.
max_bursts: timed bursts cease after this many, unless it is 0; the stream stays open.
live: the radio's clock runs in real time, so a burst that is already late is kept from it.
silence: while no frame waits, periods of zeros leave, so that the stream can be added to others.
idle_beacons: while no frame waits, periods with empty slots leave, so that receivers stay locked.)")
        .def(py::init([](const code::sptr& code, const std::string& parts, bool timed,
                         double sample_rate, double lead, double advance, uint64_t max_bursts,
                         bool live, bool silence, bool idle_beacons) {
                 return gnuradio::make_block_sptr<air_transmitter>(
                     *code,
                     air_transmitter::options{ parse_air_parts(parts), timed, sample_rate, lead,
                                               advance, max_bursts, live, silence, idle_beacons });
             }),
             code_arg(), "parts"_a = "all", "timed"_a = false, "sample_rate"_a = 1e6,
             "lead"_a = 0.1, "advance"_a = 0.0, "max_bursts"_a = 0, "live"_a = false,
             "silence"_a = false, "idle_beacons"_a = false)
        .def("frames", &air_transmitter::frames, "Frames sent so far.")
        .def("skipped", &air_transmitter::skipped, "Periods left empty though a frame waited.")
        .def("dropped", &air_transmitter::dropped, "Bad messages on timing.");

    block_class<air_receiver>(
        module, "air_receiver",
        R"(A radio's samples go in; corrected frames come out, and a message on "timing" for each.

framing: periods begin at a "beacon", or at each multiple of the period on the radio's "clock".
false_alarm: the chance of a false beacon in a million samples of white noise.
equalise: undo the beacon's multipath. Turn it off where users do not share the beacon's radio.

An access point sends the counts of its own beacons, "late" and "skipped", to the port "bursts".)")
        .def(py::init([](const code::sptr& code, const std::string& framing, int antennas,
                         double sample_rate, double false_alarm, bool equalise) {
                 return gnuradio::make_block_sptr<air_receiver>(
                     *code,
                     synchroniser::options{ parse_framing(framing), antennas, false_alarm,
                                            equalise },
                     sample_rate);
             }),
             code_arg(), "framing"_a = "beacon", "antennas"_a = 1, "sample_rate"_a = 1e6,
             "false_alarm"_a = 1e-6, "equalise"_a = true)
        .def("counts", [](air_receiver& self) { return counts_dict(report_of(self).named()); })
        .def("locked", &air_receiver::locked, py::call_guard<py::gil_scoped_release>(),
             "Whether it found one of the last two periods. The port \"status\" tells this too.")
        .def(
            "diagnosis", [](air_receiver& self) { return diagnose(report_of(self)); },
            "A sentence for each thing that is wrong with the signal. Each is also logged, once.")
        .def(
            "other_preset",
            [](air_receiver& self) {
                const std::string name = report_of(self).other_preset;
                return name.empty() ? std::nullopt : std::optional(name);
            },
            "The name that look_for_other_codes() has found, or None.")
        .def(
            "look_for_other_codes",
            [](air_receiver& self, const named_code_list& others,
               std::shared_ptr<frame_decoder> decoder) {
                self.look_for_other_codes(to_named_codes(others), std::move(decoder));
            },
            "others"_a, "decoder"_a.none(false),
            "While `decoder` finds nothing, look for the sender's among these (name, code).");
}

} // namespace gr::ura::python
