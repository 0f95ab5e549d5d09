// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>

namespace gr::ura {

//! A word's number in its codebook. The largest has 2^98 words.
__extension__ using word_id = unsigned __int128;

class chirp_family;

//! Finds the word that best matches a slot. It owns its workspace.
class word_search
{
public:
    virtual ~word_search() = default;

    //! Forgets earlier slots, and sets how hard the calls that follow try.
    virtual void restart(effort /*level*/) {}

    //! `z` is [antenna][2][length].
    virtual word_id best(const float* z) = 0;

    //! Writes a split vector of unit mean power.
    virtual void synthesize(word_id id, float* word) = 0;

    //! Whether its numbers also hold a delay, which refine() can improve.
    virtual bool has_delays() const { return false; }
    virtual word_id word_of(word_id id) const { return id; }
    virtual double delay_of(word_id /*id*/) const { return 0; }
    //! The same word, at the delay near its own that best matches `z`.
    virtual word_id refine(word_id id, const float* /*z*/) { return id; }
};

/*!
 * \brief A code of one slot, in which a message is the number of a word.
 *
 * Where the size is no power of two, only the first 2^message_bits words are sent.
 */
class codebook : public code
{
public:
    int message_bits() const final;
    int slot_count() const final { return 1; }
    int words_per_message() const final { return 1; }
    int decoder_revision() const override { return 3; }
    bool takes_any_antennas() const override { return true; }
    bool takes_option(std::string_view name, const decoder_options& options) const final
    {
        return name == "list_size" ? has_list_size(options.method)
                                   : name == "false_alarm" || code::takes_option(name, options);
    }

    //! Whether this method's search has a width, which the option "list_size" sets.
    virtual bool has_list_size(std::string_view /*method*/) const { return false; }

    virtual word_id size() const = 0;
    //! Writes a split vector of unit mean power.
    virtual void synthesize(word_id id, float* word) const = 0;
    virtual std::unique_ptr<word_search> make_search(const decoder_options& options) const = 0;

    //! Its family of chirps, if changing the phases of one index digit always gives another of its
    //! words. The search over delays relies on that. Otherwise it is null.
    virtual const chirp_family* free_family() const { return nullptr; }

    //! The low message_bits of a word's number.
    bit_vector message_of(word_id id) const;

private:
    slot_words do_encode(std::span<const uint8_t> bits) const final;
    std::unique_ptr<decoder> do_make_decoder(const decoder_options& options) const final;
};

//! Refuses a vector that is zero or not finite, since it has no direction.
void require_direction(std::span<const sample> vector);

//! Maps vectors to their nearest words.
class quantizer
{
public:
    quantizer(std::shared_ptr<const codebook> book, const decoder_options& options, effort level);

    bit_vector quantize(std::span<const sample> vector);

private:
    std::shared_ptr<const codebook> d_book;
    std::unique_ptr<word_search> d_search;
    effort d_level;
    std::vector<sample> d_scaled;
    std::vector<float> d_split;
};

} // namespace gr::ura
