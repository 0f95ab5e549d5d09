// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/ura/chirp/chirp_codebook.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

namespace gr::ura::python {

namespace {

using book_pointer = std::shared_ptr<codebook>;

//! One vector, or one in each row.
dense<sample> vectors_of(const py::object& values, const char* name, std::optional<int> length)
{
    auto array = samples_of(values, name);
    require(array.ndim() == 1 || array.ndim() == 2, name,
            " must be one vector or rows of vectors, not of the shape ", shape_of(array));
    require(!length || array.shape(array.ndim() - 1) == *length, "a vector must have ",
            length.value_or(0), " entries, not ", array.shape(array.ndim() - 1));
    return array;
}

dense<uint8_t> quantize(const book_pointer& self,
                        const py::object& z,
                        const std::string& method,
                        const std::string& effort,
                        std::optional<int> list_size)
{
    const auto vectors = vectors_of(z, "z", self->slot_length());
    const size_t n = self->slot_length();
    auto bits = rows_array<uint8_t>(vectors.ndim() == 2, vectors.size() / n, self->message_bits());
    const decoder_options options =
        options_of(*self, py::dict("method"_a = method, "list_size"_a = list_size));
    without_gil([&, out = bits.mutable_data()] {
        quantizer nearest(self, options, parse_effort(effort));
        for (size_t row = 0; row < vectors.size() / n; row++) {
            std::ranges::copy(nearest.quantize(view(vectors).subspan(row * n, n)),
                              out + row * self->message_bits());
        }
    });
    return bits;
}

dense<sample> generalized_hadamard(const py::object& x)
{
    const auto vectors = vectors_of(x, "x", std::nullopt);
    const size_t n = vectors.shape(vectors.ndim() - 1);
    const std::vector<int> radices = digits_of(int(std::min<size_t>(n, INT32_MAX)));
    const size_t count = vectors.size() / n;
    auto result = rows_array<sample>(vectors.ndim() == 2, count, n);
    without_gil([&, in = vectors.data(), out = result.mutable_data()] {
        // The transform runs across this many vectors, which fill the widest SIMD register.
        constexpr size_t batch = 16;
        simd::aligned_floats z(2 * n * batch);
        for (size_t first = 0; first < count; first += batch) {
            const size_t size = std::min(batch, count - first) * n;
            for (size_t i = 0; i < size; i++) {
                z[i % n * batch + i / n] = in[first * n + i].real();
                z[(n + i % n) * batch + i / n] = in[first * n + i].imag();
            }
            simd::generalized_hadamard(z.data(), radices, batch);
            for (size_t i = 0; i < size; i++) {
                out[first * n + i] = { z[i % n * batch + i / n], z[(n + i % n) * batch + i / n] };
            }
        }
    });
    return result;
}

std::vector<cover_matrix> covers_of(int dimension, const py::object& covers)
{
    const auto array = numbers_of<double>(covers, "covers", "iuf");
    require(array.ndim() == 0 || array.ndim() == 3,
            "covers must be a count, or a list of square matrices, not of the shape ",
            shape_of(array));
    const py::object listed = array.attr("clip")(INT32_MIN, INT32_MAX).attr("tolist")();
    return array.ndim() == 0 ? standard_covers(dimension, listed.cast<int>())
                             : listed.cast<std::vector<cover_matrix>>();
}

void bind_codebook(py::module_& module)
{
    py::class_<codebook, code, book_pointer>(
        module, "codebook",
        "A code of one slot, whose messages number its first 2**message_bits words.")
        .def_property_readonly(
            "size",
            [](const codebook& self) {
                return py::int_(uint64_t(self.size() >> 64)) << py::int_(64) |
                       py::int_(uint64_t(self.size()));
            },
            "The number of its words.")
        .def(
            "decode",
            [](const codebook& self, const py::object& y, std::optional<int> max_users,
               const std::string& method, const std::string& effort, double false_alarm,
               std::optional<int> list_size, double max_delay) {
                require_direction(view(vectors_of(y, "y", self.slot_length())));
                return decode_frame(self, y, effort,
                                    py::dict("max_delay"_a = max_delay, "method"_a = method,
                                             "max_users"_a = max_users,
                                             "false_alarm"_a = false_alarm,
                                             "list_size"_a = list_size));
            },
            "y"_a, "max_users"_a = py::none(), "method"_a = "list", "effort"_a = "normal",
            "false_alarm"_a = 1e-3, "list_size"_a = py::none(), "max_delay"_a = 0.0,
            R"(Peels the users of one slot, [length] or [antennas, length]. For many, see decode_batch().

max_users: the most words to give.
method: "list" is our search; the class lists the others.
false_alarm: the chance that pure noise yields any word. With 1 it never stops before max_users.
list_size: the width of the search, where it has one.
max_delay: the longest delay, in samples; at most an eighth of the slot.)")
        .def("quantize", quantize, "z"_a, "method"_a = "list", "effort"_a = "high",
             "list_size"_a = py::none(),
             "The bits of the word nearest to z under any complex gain; for rows of vectors, rows "
             "of bits.");
}

void bind_chirp_codebook(py::module_& module)
{
    module.def("generalized_hadamard", generalized_hadamard, "x"_a,
               "A DFT along each prime digit of the index, smallest prime most significant. It "
               "takes rows.");

    py::class_<chirp_codebook, codebook, std::shared_ptr<chirp_codebook>>(
        module, "chirp_codebook",
        R"(Chirps in a dimension from 4 to 4096 whose prime factors are at most 13.

covers: how many, the trivial one included, or a list of the paper's cover matrices.
delsarte_goethals: in a power of two, keep the subset of this order; 0 is Kerdock's.

Its methods are "list", "chirpra" and "exhaustive", and for binary chirps the quantisation paper's
"bfs", "bfs-ordered", "bfs-projected" and "bfs-projected-ordered".)")
        .def(py::init([](int dimension, const py::object& covers, std::optional<int> order) {
                 return chirp_codebook::make({ dimension, covers_of(dimension, covers), order });
             }),
             "dimension"_a = 72, "covers"_a = 1, "delsarte_goethals"_a = py::none())
        .def_property_readonly(
            "parameters",
            [](const chirp_codebook& self) {
                const chirp_family& family = self.family();
                py::object covers = py::cast(family.covers());
                try {
                    if (standard_covers(family.dimension(), int(family.covers().size())) ==
                        family.covers()) {
                        covers = py::int_(family.covers().size());
                    }
                } catch (const std::invalid_argument&) { // More of the user's own than there are
                                                         // standard ones.
                }
                return py::dict("dimension"_a = family.dimension(), "covers"_a = covers,
                                "delsarte_goethals"_a = family.order());
            },
            "The arguments that make an equal code.")
        .def_property_readonly(
            "cover_matrices", [](const chirp_codebook& self) { return self.family().covers(); },
            "Each cover, by the digits of a sample's index.")
        .def_property_readonly(
            "coherence",
            [](const chirp_codebook& self) {
                return without_gil([&] { return self.coherence(); });
            },
            "The largest correlation between two words, or None where that would take too long.");
}

} // namespace

void bind_chirp(py::module_& module)
{
    bind_codebook(module);
    bind_chirp_codebook(module);
}

} // namespace gr::ura::python
