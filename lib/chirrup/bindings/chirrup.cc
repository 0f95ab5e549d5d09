// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/ura/chirrup/chirrup_code.h>

namespace gr::ura::python {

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
