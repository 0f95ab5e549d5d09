// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bindings/block_class.h"
#include <gnuradio/ura/zak/zak_block.h>

namespace gr::ura::python {

void bind_zak_blocks(py::module_& module)
{
    block_class<zak_block>(
        module, "zak_block",
        R"(One of a zak_modem's steps on a stream: "modulate", "demodulate", "to_grid" or "to_time".)")
        .def(py::init([](const zak_modem& modem, const std::string& step) {
                 return gnuradio::make_block_sptr<zak_block>(
                     modem, choose<zak_step>("step", step,
                                             { { "modulate", zak_step::modulate },
                                               { "demodulate", zak_step::demodulate },
                                               { "to_grid", zak_step::to_grid },
                                               { "to_time", zak_step::to_time } }));
             }),
             "modem"_a.none(false), "step"_a);
}

} // namespace gr::ura::python
