// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/options.h>
#include <gnuradio/ura/core/random.h>
#include <gnuradio/ura/released.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace gr::ura {

//! How long a decoder may search. Each level bounds the work per frame, whatever the input.
enum class effort : uint8_t { fast, normal, high };

effort parse_effort(std::string_view name);

//! Decoders search this many samples beyond their range of delays, for users who are a little off.
inline constexpr double delay_margin = 0.45;

//! The delays that a threshold must count as hypotheses. About four a sample can be told apart.
constexpr double distinct_delays(double max_delay) { return 1 + 4 * max_delay; }

//! One decoded message.
struct detection {
    bit_vector bits;
    //! In the message's first slot, at the first antenna.
    sample gain;
    //! In samples of a slot.
    float delay = 0;
    //! The user's power per sample over the noise power, averaged over antennas.
    float snr_db = 0;
    //! What only this code reports. They appear in PDUs and as attributes in Python.
    named_values fields{};
    std::optional<preamble_fields> preamble{}; //!< Kept for gr-ura 0.1.
};

//! Keeps one of each message, and at most the strongest `most`, in the order of their bits.
void settle(std::vector<detection>& detections, std::optional<int> most);

struct frame_result {
    //! Distinct messages, in the order of their bits.
    std::vector<detection> detections;
    //! The frame holds more users than the decoder can separate.
    bool overloaded = false;
    //! The decoder stopped at one of its limits on work or memory.
    bool capped = false;
    //! The power per sample that no message explains.
    double noise_power = 0;
    //! The number of words found in each slot.
    std::vector<uint16_t> slot_load;
    //! What is left at the first antenna, from a decoder that keeps it.
    std::vector<sample> residual;
    //! Many slots still hold signal that no message explains, whatever the cause.
    bool unresolved = false;
};

//! Decodes frames of one code. It owns its workspace, so each thread needs its own.
class decoder
{
public:
    virtual ~decoder() = default;

    //! `frame` is [antenna][frame_length]. The result depends on the arguments alone.
    virtual frame_result decode(std::span<const sample> frame, effort level) = 0;
};

//! What one user sends: a few words, each in a slot of its own.
struct slot_words {
    std::vector<uint32_t> slots;
    //! [word][slot_length]
    std::vector<sample> samples;
};

/*!
 * \brief A waveform whose frame is a row of equal slots.
 *
 * A code is immutable and always held by a shared pointer. Transmitter, receiver and
 * simulator take the same one, so they cannot disagree.
 */
class code : public std::enable_shared_from_this<code>
{
public:
    using sptr = std::shared_ptr<code>;

    virtual ~code() = default;

    virtual int message_bits() const = 0;
    virtual int slot_length() const = 0;
    virtual int slot_count() const = 0;
    //! The number of slots in which each user sends.
    virtual int words_per_message() const = 0;

    //! A slot's entries are samples in time, not the subcarriers of an OFDM symbol.
    virtual bool is_time_domain() const { return false; }

    //! The max_delay that a receiver searches unless it is told otherwise.
    virtual double delay_tolerance() const { return slot_length() / 16.0; }

    //! The same for one method of decoding, which may know of no delays.
    virtual double default_delay(std::string_view /*method*/) const { return delay_tolerance(); }

    //! Whether the decoder for these options reads the one with this name.
    virtual bool takes_option(std::string_view name, const decoder_options& /*options*/) const
    {
        return name == "max_delay" || name == "method" || name == "max_users";
    }

    //! It rises with each change to what its decoders find, so that sweeps never mix two.
    virtual int decoder_revision() const { return 1; }

    //! Whether its decoders work alike on any number of antennas. They are then spared those
    //! whose samples are all zero.
    virtual bool takes_any_antennas() const { return false; }

    //! Whether all bits are messages, so that it can carry text.
    virtual bool takes_any_bits() const { return true; }

    int frame_length() const { return slot_length() * slot_count(); }

    //! The mean energy of one user's frame.
    virtual double message_energy() const { return double(words_per_message()) * slot_length(); }

    //! N0 at which users of unit mean power gain have this Eb/N0.
    double noise_power(double ebn0_db) const;

    //! Refuses bits that are not one of this code's messages.
    virtual void require_message(std::span<const uint8_t> bits) const;

    virtual bit_vector random_message(random_source& random) const;

    slot_words encode_words(std::span<const uint8_t> bits) const;

    //! One user's whole frame, zero outside its slots.
    std::vector<sample> encode(std::span<const uint8_t> bits) const;

    std::unique_ptr<decoder> make_decoder(const decoder_options& options) const;

    //! A pointer that keeps all of it alive, also a part that lives in an interpreter.
    virtual std::shared_ptr<const code> share() const { return shared_from_this(); }

    //! Runs `wait`, which waits for its decoders on other threads, holding no lock that they need.
    virtual void wait_for_decoders(const std::function<void()>& wait) const { wait(); }

private:
    // Both are called with checked arguments.
    virtual slot_words do_encode(std::span<const uint8_t> bits) const = 0;
    virtual std::unique_ptr<decoder> do_make_decoder(const decoder_options& options) const = 0;
};

//! Adds each word to its slot of `frame`.
void add_words(const slot_words& words, std::span<sample> frame);

//! The inverse of add_words() for one user: the slots of `frame` that are not all zero.
void find_words(std::span<const sample> frame, size_t slot_length, slot_words& words);

//! Users in one frame that sources, channels and decoders take.
inline constexpr int max_frame_users = 10000;

} // namespace gr::ura
