// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bindings/block_class.h"
#include <gnuradio/ura/chirp/blocks.h>

namespace gr::ura::python {

void bind_chirp_blocks(py::module_& module)
{
    using book_pointer = std::shared_ptr<codebook>;
    const auto with_options = [](auto make) {
        return py::init([make](const book_pointer& book, const std::string& effort,
                               const py::kwargs& keywords) {
            return make(book, native_options(*book, keywords), parse_effort(effort));
        });
    };
    with_decoder_setters(
        block_class<slot_decoder>(
            module, "slot_decoder",
            R"(A codebook's decode() on each slot, with its keywords. The optional output is the residual.)"))
        .def(with_options(
                 [](const book_pointer& book, const decoder_options& options, effort level) {
                     return gnuradio::make_block_sptr<slot_decoder>(*book, options, level);
                 }),
             code_arg(), "effort"_a = "normal")
        .def("dropped", &slot_decoder::dropped, "Slots that were zero or not finite.");
    block_class<grassmannian_quantizer>(
        module, "grassmannian_quantizer",
        "A codebook's quantize() on each vector, with its keywords. Bits come out.")
        .def(with_options(
                 [](const book_pointer& book, const decoder_options& options, effort level) {
                     return gnuradio::make_block_sptr<grassmannian_quantizer>(book, options, level);
                 }),
             code_arg(), "effort"_a = "high")
        .def("dropped", &grassmannian_quantizer::dropped, "Vectors that were zero or not finite.");
}

} // namespace gr::ura::python
