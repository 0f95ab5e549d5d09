// SPDX-License-Identifier: GPL-3.0-or-later
// The parts that the schemes are made of, as gnuradio.ura.coding and walsh_hadamard().
#include "parameters.h"
#include <gnuradio/ura/coding/crc.h>
#include <gnuradio/ura/coding/polar_list_decoder.h>
#include <gnuradio/ura/coding/reed_solomon.h>
#include <gnuradio/ura/coding/t_tree_code.h>
#include <gnuradio/ura/coding/tree_code.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <bit>
#include <set>

namespace gr::ura::python {

namespace {

constexpr size_t longest_transform = 1 << 22;
// Of a tree code's patch, and of an outer code in symbols.
constexpr int longest_part = 4096;

bit_vector one_message(const py::object& bits, int width)
{
    bit_rows rows = bits_of(bits, width);
    require(!rows.is_batch, "bits must be one row");
    return std::move(rows.bits);
}

bit_vector any_bits(const py::object& bits)
{
    return one_message(bits, int(numbers_of<double>(bits, "bits", "biuf").size()));
}

template <class Rows>
dense<uint8_t> to_matrix(const Rows& rows, size_t width)
{
    auto matrix = rows_array<uint8_t>(true, rows.size(), width);
    uint8_t* out = matrix.mutable_data();
    for (const bit_vector& row : rows) {
        out = std::ranges::copy(row, out).out;
    }
    return matrix;
}

//! A polar code whose data are a message and its CRC. Python's lock guards the decoder's workspace.
struct checked_polar_code {
    checked_polar_code(int length, int message_bits, int crc_bits)
        : check(crc_bits),
          polar(length, std::clamp(message_bits, 1, polar_code::max_length) + crc_bits),
          decoder(polar, check.checks(polar.data_bits()))
    {
        require_range("message_bits", message_bits, 1, length - crc_bits);
    }

    int message_bits() const { return polar.data_bits() - check.width(); }

    py::array encode(const py::object& bits) const
    {
        bit_vector data = one_message(bits, message_bits());
        check.append_to(data);
        return to_array(polar.encode(data));
    }

    py::object decode(const py::object& llrs, int list_size)
    {
        const auto given = numbers_of<double>(llrs, "llrs", "iuf");
        require(given.ndim() == 1 && given.size() == polar.length(), "llrs must have the shape (",
                polar.length(), ",), not ", shape_of(given));
        double largest = 0;
        for (const double each : view(given)) {
            require(std::isfinite(each), "llrs must be finite, not ", each);
            largest = std::max(largest, std::abs(each));
        }
        if (largest == 0) {
            return py::none();
        }
        std::vector<float> scaled;
        std::ranges::transform(view(given), std::back_inserter(scaled),
                               [=](double each) { return float(each / largest); });
        auto data = decoder.decode(scaled, list_size, check.of(bit_vector(polar.data_bits())));
        if (!data) {
            return py::none();
        }
        data->resize(message_bits());
        return to_array(*data);
    }

    crc check;
    polar_code polar;
    polar_list_decoder decoder;
};

void bind_inner_codes(py::module_& module)
{
    with_parameters(
        py::class_<crc>(module, "crc",
                        R"(A cyclic redundancy check of 0 to 32 bits, over any number of bits.

Its register is preset to ones, and nothing is reflected or inverted. The polynomials of the widths
6, 11, 16 and 24 are those of 3GPP TS 38.212.)"),
        [](const crc& self) { return py::dict("width"_a = self.width()); })
        .def(py::init<int>(), "width"_a)
        .def_property_readonly("width", &crc::width)
        .def(
            "encode",
            [](const crc& self, const py::object& bits) {
                bit_vector word = any_bits(bits);
                self.append_to(word);
                return to_array(word);
            },
            "bits"_a, "The bits, followed by their CRC.")
        .def(
            "passes",
            [](const crc& self, const py::object& bits) { return self.passes(any_bits(bits)); },
            "bits"_a, "Whether the bits end with the CRC of those before.");

    with_parameters(py::class_<checked_polar_code>(module, "polar_code",
                                                   R"(A polar code with a CRC, and its list decoder.

The length is a power of two up to 4096. The message and its CRC go into the bit channels that beta
expansion ranks highest, with a beta of 1.17. There is no bit reversal.)"),
                    [](const checked_polar_code& self) {
                        return py::dict("length"_a = self.polar.length(),
                                        "message_bits"_a = self.message_bits(),
                                        "crc_bits"_a = self.check.width());
                    })
        .def(py::init<int, int, int>(), "length"_a = 512, "message_bits"_a = 96, "crc_bits"_a = 16)
        .def_property_readonly("length",
                               [](const checked_polar_code& self) { return self.polar.length(); })
        .def_property_readonly("message_bits", &checked_polar_code::message_bits)
        .def_property_readonly("crc_bits",
                               [](const checked_polar_code& self) { return self.check.width(); })
        .def("encode", &checked_polar_code::encode, "bits"_a, "The codeword of one message.")
        .def("decode", &checked_polar_code::decode, "llrs"_a, "list_size"_a = 32,
             R"(The likeliest message in the list that passes the CRC, or None.

llrs: a log-likelihood ratio for each coded bit, at any scale. A positive one favours 0.
list_size: a multiple of 16, up to 1024.)");
}

//! A tree code that knows the size of its patches.
struct sized_tree_code {
    sized_tree_code(int patch_bits, const std::vector<int>& parity_bits)
        : patch_bits((require_range("patch_bits", patch_bits, 1, longest_part), patch_bits)),
          tree(patch_bits, parity_bits)
    {
    }

    py::array decode(const std::vector<py::object>& given) const
    {
        require(given.size() == tree.parity_bits().size(), "give one list for each of the ",
                tree.parity_bits().size(), " patches, not ", given.size());
        std::vector<std::vector<bit_vector>> lists;
        for (const py::object& each : given) {
            const bit_rows rows = bits_of(each, patch_bits, true);
            std::set<bit_vector> distinct;
            for (size_t row = 0; row < rows.size(); row++) {
                distinct.emplace(rows[row].begin(), rows[row].end());
            }
            lists.emplace_back(distinct.begin(), distinct.end());
        }
        bool capped = false;
        std::set<bit_vector> messages;
        for (tree_code::path& path : tree.join(lists, capped)) {
            messages.insert(std::move(path.message));
        }
        if (capped) {
            warn("the tree decoder reached its limit on paths, so messages may be missing");
        }
        return to_matrix(messages, tree.message_bits());
    }

    int patch_bits;
    tree_code tree;
};

int whole_number_of(const py::handle& symbol)
{
    try {
        return symbol.cast<int>();
    } catch (const py::cast_error&) {
        throw py::type_error("a symbol must be a whole number, not " +
                             std::string(py::repr(symbol)));
    }
}

//! The multiplicity for Guruswami and Sudan's method. It warns if even that promises nothing.
int multiplicity_for(const reed_solomon& code, size_t listed, int length, effort level)
{
    // Each effort doubles it, as far as the limit on the constraints allows.
    int multiplicity = 1 << int(level);
    while (multiplicity > 1 &&
           listed * multiplicity * (multiplicity + 1) / 2 > reed_solomon::max_constraints) {
        multiplicity--;
    }
    if (code.radius(listed, multiplicity) > length) {
        warn(std::to_string(listed) +
             " symbols are too many for the list recovery of this code at "
             "this effort, so messages may be missing even if all their symbols are listed");
    }
    return multiplicity;
}

//! A code that is decoded from a list of symbols for each position.
struct listed_code {
    std::shared_ptr<const outer_code> outer;
    int message_bits;
    int symbol_bits;
    int length;
    //! A message is given if at least this many of its symbols are listed.
    int least_matches;

    py::dict sizes() const
    {
        return py::dict("message_bits"_a = message_bits, "symbol_bits"_a = symbol_bits,
                        "length"_a = length);
    }

    py::array decode(const std::vector<py::iterable>& lists, const std::string& effort) const
    {
        require(std::ssize(lists) == length, "give one list for each of the ", length,
                " positions, not ", lists.size());
        std::set<std::pair<int, int>> seen;
        std::vector<listed_symbol> listed;
        for (int position = 0; position < length; position++) {
            for (const py::handle each : lists[position]) {
                const auto symbol = whole_number_of(each);
                require_range("a symbol", symbol, 0, (1 << symbol_bits) - 1);
                if (seen.emplace(position, symbol).second) {
                    listed.push_back({ uint16_t(position), uint16_t(symbol) });
                }
            }
        }
        std::set<bit_vector> messages;
        const auto collect = [&](const bit_vector& bits) {
            int matches = 0;
            for (int position = 0; const uint16_t symbol : outer->encode(bits)) {
                matches += int(seen.contains({ position++, symbol }));
            }
            if (matches >= least_matches) {
                messages.insert(bits);
            }
            return false; // So that the decoder goes on to the others.
        };
        const auto* algebraic = dynamic_cast<const reed_solomon*>(outer.get());
        const int depth = algebraic != nullptr ? multiplicity_for(*algebraic, listed.size(), length,
                                                                  parse_effort(effort))
                                               : int(parse_effort(effort));
        if (without_gil([&] { return outer->recover(listed, depth, collect); })) {
            warn("the decoder reached its limit on work, so messages may be missing");
        }
        return to_matrix(messages, message_bits);
    }
};

struct listed_reed_solomon : listed_code {
};
struct listed_t_tree : listed_code {
};

void bind_outer_codes(py::module_& module)
{
    with_parameters(py::class_<sized_tree_code>(module, "tree_code",
                                                R"(The tree code of coded compressed sensing.

It splits a message into patches of patch_bits. Each patch ends with its entry of parity_bits, which
are checks on all the message's bits so far. The first entry must be 0.)"),
                    [](const sized_tree_code& self) {
                        return py::dict("patch_bits"_a = self.patch_bits,
                                        "parity_bits"_a = self.tree.parity_bits());
                    })
        .def(py::init<int, std::vector<int>>(), "patch_bits"_a, "parity_bits"_a)
        .def_property_readonly("message_bits",
                               [](const sized_tree_code& self) { return self.tree.message_bits(); })
        .def(
            "encode",
            [](const sized_tree_code& self, const py::object& bits) {
                return to_matrix(self.tree.split(one_message(bits, self.tree.message_bits())),
                                 self.patch_bits);
            },
            "bits"_a, "One row of bits for each patch.")
        .def("decode", &sized_tree_code::decode, "lists"_a,
             "Every message that meets all the checks, given the rows that each patch may be.");

    py::class_<listed_code>(module, "_listed_code")
        .def_readonly("message_bits", &listed_code::message_bits)
        .def_readonly("symbol_bits", &listed_code::symbol_bits)
        .def_readonly("length", &listed_code::length, "In symbols.")
        .def(
            "encode",
            [](const listed_code& self, const py::object& bits) {
                return to_array(self.outer->encode(one_message(bits, self.message_bits)));
            },
            "bits"_a, "The symbols of one message.")
        .def("decode", &listed_code::decode, "lists"_a, "effort"_a = "normal",
             R"(List recovery: the messages that the lists support, one in each row.

lists: for each position, the symbols that it may hold. An empty list is an erasure.)");

    with_parameters(
        py::class_<listed_reed_solomon, listed_code>(module, "reed_solomon",
                                                     R"(A Reed-Solomon code over GF(2**symbol_bits).

It is decoded by Guruswami and Sudan's method. With the length n, the dimension k and N symbols in
all the lists, a message needs (n + k) / 2 of its symbols listed, and somewhat more than
sqrt((k - 1) N) of them. A higher effort comes closer to that bound. So the code separates fewer
than n / (k - 1) users, and decode() warns when the lists are too long.)"),
        [](const listed_reed_solomon& self) { return self.sizes(); })
        .def(py::init([](int message_bits, int symbol_bits, int length) {
                 require_range("length", length, 1, longest_part);
                 const auto outer =
                     std::make_shared<reed_solomon>(message_bits, symbol_bits, length);
                 const int least = (length + outer->dimension() + 1) / 2;
                 return listed_reed_solomon{ { outer, message_bits, symbol_bits, length, least } };
             }),
             "message_bits"_a, "symbol_bits"_a, "length"_a);

    with_parameters(
        py::class_<listed_t_tree, listed_code>(module, "t_tree_code",
                                               R"(Andreev, Rybin and Frolov's t-tree code.

Each symbol is a fixed linear function of the message's bits so far. A message is given if at most
t of its symbols are missing from the lists.)"),
        [](const listed_t_tree& self) {
            return py::dict(**self.sizes(), "t"_a = self.length - self.least_matches);
        })
        .def(py::init([](int message_bits, int symbol_bits, int length, int t) {
                 require_range("length", length, 1, longest_part);
                 const auto outer =
                     std::make_shared<t_tree_code>(message_bits, symbol_bits, length, t, INT_MAX);
                 return listed_t_tree{ { outer, message_bits, symbol_bits, length, length - t } };
             }),
             "message_bits"_a, "symbol_bits"_a, "length"_a, "t"_a);
}

template <class Value>
py::array transform_rows(const dense<Value>& x)
{
    const size_t length = x.ndim() == 0 ? 0 : x.shape(x.ndim() - 1);
    require(std::has_single_bit(length) && length <= longest_transform,
            "the last axis must be a power of two up to 2**22, but the shape is ", shape_of(x));
    dense<Value> y(std::vector(x.shape(), x.shape() + x.ndim()), x.data());
    constexpr size_t parts = std::is_same_v<Value, sample> ? 2 : 1;
    without_gil([&, values = reinterpret_cast<float*>(y.mutable_data())] {
        for (size_t first = 0; first < size_t(y.size()); first += length) {
            simd::walsh_hadamard(values + parts * first, length, parts);
        }
    });
    return y;
}

} // namespace

void bind_coding(py::module_& module)
{
    py::module_ coding = module.def_submodule("_coding");
    bind_inner_codes(coding);
    bind_outer_codes(coding);
    module.def(
        "walsh_hadamard",
        [](const py::object& x) {
            const py::array given = py::array::ensure(x);
            return given && given.dtype().kind() == 'c'
                       ? transform_rows(samples_of(x, "x"))
                       : transform_rows(numbers_of<float>(x, "x", "biufc"));
        },
        "x"_a,
        "The Walsh-Hadamard transform along the last axis, in natural order and single precision. "
        "It is not normalised.");
}

} // namespace gr::ura::python
