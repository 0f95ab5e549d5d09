// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/fading_decoder.h"
#include "sparse/gaussian_decoder.h"
#include "sparse/radio_decoder.h"
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// The seeds of the format's three tables.
constexpr uint64_t column_seed = 1;
constexpr uint64_t sign_seed = 2;
constexpr uint64_t cover_seed = 3;

//! The positions that the symbols share, and the symbols of one word.
std::pair<int, int> positions_and_rows(const sparse_parameters& given)
{
    return given.pilot_length > 0
               ? std::pair(given.frame_length / std::max(1, given.subframes) - given.pilot_length,
                           given.polar_length / 2)
               : std::pair(2 * given.frame_length, given.polar_length);
}

const sparse_parameters& checked(const sparse_parameters& given)
{
    // The table of patterns then takes at most 64 MiB.
    constexpr int64_t most_table_entries = 1 << 24;
    require_range("message_bits", given.message_bits, 16, 1024);
    require_range("frame_length", given.frame_length, 64, 1 << 20);
    require_range("pointer_bits", given.pointer_bits, 4, std::min(18, given.message_bits - 1));
    require_range("crc_bits", given.crc_bits, 4, crc::max_width);
    require_range("polar_length", given.polar_length, 32, polar_code::max_length);
    const int data_bits = given.message_bits - given.pointer_bits + given.crc_bits;
    require(data_bits <= given.polar_length, "message_bits - pointer_bits + crc_bits = ", data_bits,
            " do not fit into a polar_length of ", given.polar_length);
    require_range("power_classes", given.power_classes, 1, 16);
    require_range("power_span_db", given.power_span_db, 0, 30);
    require(given.power_span_db == 0 || given.power_classes > 1,
            "a power_span_db needs two power_classes or more");
    require_range("subframes", given.subframes, 0, 64);
    require(given.subframes == 0 ||
                (given.frame_length == given.subframes * sparse::subframe::length &&
                 given.pilot_length == sparse::subframe::pilot_length),
            "with ", given.subframes, " subframes, frame_length must be ", given.subframes, " x ",
            sparse::subframe::length, " = ", given.subframes * sparse::subframe::length,
            ", and pilot_length ", sparse::subframe::pilot_length);
    if (given.pilot_length == 0) {
        require(given.pilot_share == 0, "a pilot_share needs a pilot_length");
    } else {
        require_range("pilot_length", given.pilot_length, 16,
                      std::min(given.frame_length, 1 << given.pointer_bits));
        require_range("pilot_share", given.pilot_share, 0.01, 0.9);
    }
    const auto [positions, rows] = positions_and_rows(given);
    require(positions >= rows, "a word has ", rows, " symbols, and the frame has only ", positions,
            " positions for them");
    const int columns = positions / rows;
    const int groups = ((1 << given.pointer_bits) + columns - 1) / columns;
    require(groups >= given.power_classes, "2^pointer_bits patterns in ", columns, " columns make ",
            groups, " groups, and each power class needs one");
    require(int64_t(groups) * rows <= most_table_entries,
            "2^pointer_bits patterns are too many for only ", columns,
            " columns; give fewer pointer_bits or a longer frame");
    return given;
}

} // namespace

std::shared_ptr<sparse_polar_code> sparse_polar_code::make(const sparse_parameters& parameters)
{
    return std::shared_ptr<sparse_polar_code>(new sparse_polar_code(parameters));
}

sparse_polar_code::sparse_polar_code(const sparse_parameters& parameters)
    : d_parameters(checked(parameters)),
      d_crc(parameters.crc_bits),
      d_polar(parameters.polar_length,
              parameters.message_bits - parameters.pointer_bits + parameters.crc_bits),
      d_rows(positions_and_rows(parameters).second),
      d_columns(positions_and_rows(parameters).first / d_rows),
      d_amplitudes(parameters.power_classes)
{
    for (size_t group = 0; group * d_columns < pointers(); group++) {
        random_source random(column_seed, group);
        std::generate_n(std::back_inserter(d_first_columns), d_rows,
                        [&] { return random.below(d_columns); });
    }
    std::vector<double> powers;
    for (int index = 0; index < parameters.power_classes; index++) {
        powers.push_back(
            from_db(parameters.power_span_db * index / std::max(1, parameters.power_classes - 1)));
    }
    double mean = 0;
    for (uint32_t pointer = 0; pointer < pointers(); pointer++) {
        mean += powers[class_of(pointer)] / pointers();
    }
    std::ranges::transform(powers, d_amplitudes.begin(),
                           [=](double each) { return float(std::sqrt(each / mean)); });
    const int tones = is_for_radios() ? sparse::subframe::ramps : parameters.pilot_length;
    for (int n = 0; n < tones; n++) {
        d_tone.push_back(phasor(double(n) / tones));
    }
}

bool sparse_polar_code::takes_option(std::string_view name,
                                     const decoder_options& /*options*/) const
{
    return name == "method" || name == "max_users" || (name == "gain" && !has_pilots()) ||
           (name == "max_delay" && is_for_radios());
}

std::vector<uint32_t> sparse_polar_code::positions_of(uint32_t pointer) const
{
    const auto firsts = first_columns(pointer / d_columns);
    const auto columns = uint32_t(d_columns);
    const uint32_t shift = pointer % columns;
    std::vector<uint32_t> positions(d_rows);
    for (uint32_t row = 0; row < d_rows; row++) {
        const uint32_t column = firsts[row] + shift;
        positions[row] = row * columns + column - (column >= columns ? columns : 0);
    }
    return positions;
}

float sparse_polar_code::symbol_amplitude() const
{
    return float(std::sqrt((1 - d_parameters.pilot_share) * message_energy() / double(d_rows)));
}

float sparse_polar_code::pilot_amplitude() const
{
    return float(std::sqrt(d_parameters.pilot_share * message_energy() /
                           std::max(1, d_parameters.pilot_length)));
}

std::vector<sample> sparse_polar_code::cover(uint32_t index) const
{
    constexpr std::array<sample, 4> quarters{ sample(1), sample(0, 1), sample(-1), sample(0, -1) };
    random_source random(cover_seed, index);
    std::vector<sample> samples(d_parameters.pilot_length);
    std::ranges::generate(samples, [&] { return quarters.at(random.below(4)); });
    return samples;
}

std::vector<sample> sparse_polar_code::pilot_of(uint32_t pointer) const
{
    const uint32_t pilot = pointer / std::max(1, d_parameters.subframes);
    std::vector<sample> samples = cover(pilot / tones());
    const size_t step = pilot % tones();
    for (size_t first = 0; first < samples.size(); first += slot_length()) {
        const size_t count = std::min<size_t>(slot_length(), samples.size());
        for (size_t phase = 0; sample& each : std::span(samples).subspan(first, count)) {
            each *= d_tone[phase];
            phase += step - (phase + step >= tones() ? tones() : 0);
        }
    }
    return samples;
}

std::vector<float> sparse_polar_code::signs_of(uint32_t pointer) const
{
    random_source random(sign_seed, pointer);
    std::vector<float> signs(d_polar.length());
    uint64_t word = 0;
    for (size_t i = 0; i < signs.size(); i++, word >>= 1) {
        word = i % 64 == 0 ? random.next() : word;
        signs[i] = 1 - 2 * float(word & 1);
    }
    return signs;
}

std::vector<float> sparse_polar_code::word_of(uint32_t pointer, std::span<const uint8_t> data) const
{
    std::vector<float> word = signs_of(pointer);
    std::ranges::transform(word, d_polar.encode(data), word.begin(),
                           [](float sign, uint8_t bit) { return bit != 0 ? -sign : sign; });
    return word;
}

bit_vector sparse_polar_code::message_of(uint32_t pointer, std::span<const uint8_t> data) const
{
    bit_vector bits;
    append_number(bits, pointer, d_parameters.pointer_bits);
    bits.insert(bits.end(), data.begin(), data.end() - d_crc.width());
    descramble(bits);
    return bits;
}

slot_words sparse_polar_code::do_encode(std::span<const uint8_t> bits) const
{
    bit_vector coded(bits.begin(), bits.end());
    scramble(coded);
    d_crc.append_to(coded);
    const auto pointer = uint32_t(to_number(std::span(coded).first(d_parameters.pointer_bits)));
    const std::vector<float> word =
        word_of(pointer, std::span(coded).subspan(d_parameters.pointer_bits));
    const std::vector<uint32_t> positions = positions_of(pointer);
    const float own = d_amplitudes[class_of(pointer)];
    const float amplitude = own * symbol_amplitude();

    slot_words words{ std::vector<uint32_t>(words_per_message()),
                      std::vector<sample>(size_t(words_per_message()) * slot_length()) };
    if (!has_pilots()) {
        for (size_t row = 0; row < d_rows; row++) {
            words.samples[positions[row] / 2] +=
                amplitude * word[row] * (positions[row] % 2 == 0 ? sample(1) : sample(0, 1));
        }
        return words;
    }
    namespace subframe = sparse::subframe;
    const std::vector<sample> pilot = pilot_of(pointer);
    const float pilot_scale = own * pilot_amplitude();
    for (size_t n = 0; n < pilot.size(); n++) {
        const size_t at = is_for_radios() ? subframe::pilot_symbols.at(n / subframe::subcarriers) *
                                                    size_t(subframe::subcarriers) +
                                                n % subframe::subcarriers
                                          : n;
        words.samples[at] = pilot_scale * pilot[n];
    }
    for (size_t row = 0; row < d_rows; row++) {
        const size_t position = positions[row];
        const size_t at = is_for_radios() ? subframe::symbol_of(position) * subframe::subcarriers +
                                                subframe::subcarrier_of(position)
                                          : pilot.size() + position;
        words.samples[at] = amplitude * sparse::qpsk(word[2 * row], word[2 * row + 1]);
    }
    if (is_for_radios()) {
        std::iota(words.slots.begin(), words.slots.end(),
                  pointer % d_parameters.subframes * subframe::symbols);
    }
    return words;
}

std::unique_ptr<decoder> sparse_polar_code::do_make_decoder(const decoder_options& options) const
{
    choose<bool>("method", options.method, { { "list", true } });
    auto self = std::static_pointer_cast<const sparse_polar_code>(shared_from_this());
    if (is_for_radios()) {
        return std::make_unique<sparse::radio_decoder>(std::move(self), options);
    }
    if (has_pilots()) {
        return std::make_unique<sparse::fading_decoder>(std::move(self), options);
    }
    return std::make_unique<sparse::gaussian_decoder>(std::move(self), options);
}

} // namespace gr::ura
