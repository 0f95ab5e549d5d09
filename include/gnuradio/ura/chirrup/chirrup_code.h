// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirrup/patch_format.h>
#include <gnuradio/ura/coding/crc.h>
#include <gnuradio/ura/coding/tree_code.h>
#include <gnuradio/ura/core/code.h>

namespace gr::ura {

struct chirrup_parameters {
    //! A slot has 2^m samples.
    int m = 8;
    //! A patch has 2^p slots.
    int p = 6;
    //! A frame has 2^r patches.
    int r = 0;
    //! For each patch; if empty, the paper's: {0}, {0, 15} or {0, 10, 10, 15}.
    std::vector<int> parity_bits{};
    bool real = false;
    int crc_bits = 0;
    bool scramble = true;
    //! For each patch after the first; if empty, the format's own.
    std::vector<bit_matrix> parity_matrices{};
};

/*!
 * \brief Calderbank and Thompson's CHIRRUP.
 *
 * A message is scrambled, gains a CRC and is split into patches. Each patch is sent as a binary
 * chirp in two of its slots. With no scrambler and no CRC the frames are the authors'.
 */
class chirrup_code : public code
{
public:
    //! A frame has at most 2^20 samples.
    static constexpr int max_frame_bits = 20;

    static std::shared_ptr<chirrup_code> make(const chirrup_parameters& parameters = {});

    int message_bits() const override { return d_tree.message_bits() - d_crc.width(); }
    int slot_length() const override { return d_format.slot_length(); }
    int slot_count() const override { return patch_count() * d_format.slot_count(); }
    int words_per_message() const override { return 2 * patch_count(); }
    int decoder_revision() const override { return 3; }
    bool takes_any_antennas() const override { return true; }
    bool takes_option(std::string_view name, const decoder_options& options) const override
    {
        return name == "gain" ? options.max_delay == 0 : code::takes_option(name, options);
    }

    int patch_count() const { return 1 << d_parameters.r; }
    //! As given, with parity_bits filled in.
    const chirrup_parameters& parameters() const { return d_parameters; }
    const patch_format& format() const { return d_format; }
    const tree_code& tree() const { return d_tree; }
    const crc& check() const { return d_crc; }

private:
    explicit chirrup_code(const chirrup_parameters& parameters);

    slot_words do_encode(std::span<const uint8_t> bits) const override;
    std::unique_ptr<decoder> do_make_decoder(const decoder_options& options) const override;

    chirrup_parameters d_parameters;
    patch_format d_format;
    tree_code d_tree;
    crc d_crc;
};

} // namespace gr::ura
