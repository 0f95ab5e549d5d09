// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/ura/prm/prm_code.h>

#include <numeric>

namespace gr::ura::python {

void bind_prm(py::module_& module)
{
    py::class_<prm_codebook, codebook, std::shared_ptr<prm_codebook>>(
        module, "prm_codebook",
        R"(Patterned Reed-Muller words of 2**m samples, of any set of ranks (default: all).

Its methods are "list", "exhaustive" and "paper": the projective detector, with list_size as its L.)")
        .def(py::init([](int m, std::optional<std::vector<int>> ranks) {
                 std::vector<int> all(std::clamp(m, 1, max_index_bits));
                 std::iota(all.begin(), all.end(), 1);
                 return prm_codebook::make(m, ranks.value_or(all));
             }),
             "m"_a = 7, "ranks"_a = py::none())
        .def_property_readonly(
            "parameters",
            [](const prm_codebook& self) {
                return py::dict("m"_a = self.m(), "ranks"_a = self.ranks());
            },
            "The arguments that make an equal code.");

    py::class_<prm_code, code, std::shared_ptr<prm_code>>(
        module, "prm_code",
        R"(Patterned Reed-Muller access: 2**p slots of 2**m samples, of which each user takes 2**r.

ranks: of the codebook (default: [m]).
prefix_bits: of the message, which choose the slot pattern and are sent in every word.
symbol_bits: of the outer code, "reed-solomon" or "t-tree".
t: the symbols that the t-tree decoder may miss.
crc_bits: sent beside the message_bits.)")
        .def(py::init([](int message_bits, int m, int p, int r,
                         const std::optional<std::vector<int>>& ranks, int prefix_bits,
                         int symbol_bits, const std::string& outer, int t, int crc_bits) {
                 return prm_code::make({ message_bits, m, p, r, ranks.value_or(std::vector{ m }),
                                         prefix_bits, symbol_bits, outer, t, crc_bits });
             }),
             "message_bits"_a = 100, "m"_a = 7, "p"_a = 8, "r"_a = 5, "ranks"_a = py::none(),
             "prefix_bits"_a = 11, "symbol_bits"_a = 7, "outer"_a = "reed-solomon", "t"_a = 12,
             "crc_bits"_a = 16)
        .def_property_readonly(
            "parameters",
            [](const prm_code& self) {
                const prm_parameters& given = self.parameters();
                return py::dict("message_bits"_a = given.message_bits, "m"_a = given.m,
                                "p"_a = given.p, "r"_a = given.r, "ranks"_a = given.ranks,
                                "prefix_bits"_a = given.prefix_bits,
                                "symbol_bits"_a = given.symbol_bits, "outer"_a = given.outer,
                                "t"_a = given.t, "crc_bits"_a = given.crc_bits);
            },
            "The arguments that make an equal code.")
        .def_property_readonly(
            "slot_patterns",
            [](const prm_code& self) {
                auto slots =
                    rows_array<uint32_t>(true, self.pool().size(), self.words_per_message());
                for (int i = 0; i < slots.size(); i++) {
                    slots.mutable_data()[i] = self.pool().slot(i / self.words_per_message(),
                                                               i % self.words_per_message());
                }
                return slots;
            },
            "The pool, as rows of slots. A prefix takes the row of its remainder.");
}

} // namespace gr::ura::python
