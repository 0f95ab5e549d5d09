// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/live_antennas.h"
#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <cstring>

namespace gr::ura {

effort parse_effort(std::string_view name)
{
    return choose<effort>(
        "effort", name,
        { { "fast", effort::fast }, { "normal", effort::normal }, { "high", effort::high } });
}

void settle(std::vector<detection>& detections, std::optional<int> most)
{
    std::ranges::stable_sort(detections, {}, &detection::bits);
    const auto repeats = std::ranges::unique(detections, {}, &detection::bits);
    detections.erase(repeats.begin(), repeats.end());
    if (most && *most < std::ssize(detections)) {
        std::ranges::stable_sort(detections, std::greater(), &detection::snr_db);
        detections.resize(*most);
        std::ranges::sort(detections, {}, &detection::bits);
    }
}

double code::noise_power(double ebn0_db) const
{
    require_range("ebn0_db", ebn0_db, -100, 200);
    return message_energy() / (message_bits() * from_db(ebn0_db));
}

slot_words code::encode_words(std::span<const uint8_t> bits) const
{
    require_message(bits);
    return do_encode(bits);
}

std::vector<sample> code::encode(std::span<const uint8_t> bits) const
{
    std::vector<sample> frame(frame_length());
    add_words(encode_words(bits), frame);
    return frame;
}

std::unique_ptr<decoder> code::make_decoder(const decoder_options& options) const
{
    require_range("the number of antennas", options.antennas, 1, max_antennas);
    if (options.gain) {
        require_range("gain", *options.gain, 1e-30, 1e30);
    }
    require_range("max_users", options.max_users.value_or(0), 0, max_frame_users);
    std::unique_ptr<decoder> own = do_make_decoder(options);
    if (options.antennas == 1 || !takes_any_antennas()) {
        return own;
    }
    return std::make_unique<live_antenna_decoder>(share(), options, std::move(own));
}

void add_words(const slot_words& words, std::span<sample> frame)
{
    for (size_t word = 0; word < words.slots.size(); word++) {
        const size_t length = words.samples.size() / words.slots.size();
        for (size_t n = 0; n < length; n++) {
            frame[words.slots[word] * length + n] += words.samples[word * length + n];
        }
    }
}

void find_words(std::span<const sample> frame, size_t slot_length, slot_words& words)
{
    words.slots.clear();
    words.samples.clear();
    for (uint32_t slot = 0; slot < frame.size() / slot_length; slot++) {
        const auto word = frame.subspan(slot * slot_length, slot_length);
        // A slot that starts with 0 and equals itself shifted by one is all zeros.
        if (word[0] != sample() ||
            std::memcmp(word.data(), word.data() + 1, word.size_bytes() - sizeof(sample)) != 0) {
            words.slots.push_back(slot);
            words.samples.insert(words.samples.end(), word.begin(), word.end());
        }
    }
}

bit_vector code::random_message(random_source& random) const
{
    bit_vector bits(message_bits());
    std::ranges::generate(bits, [&] { return random.bit(); });
    return bits;
}

void code::require_message(std::span<const uint8_t> bits) const
{
    require(std::ssize(bits) == message_bits(), "a message must have ", message_bits(),
            " bits, not ", bits.size());
    require(std::ranges::all_of(bits, [](uint8_t bit) { return bit <= 1; }), "bits must be 0 or 1");
}

} // namespace gr::ura
