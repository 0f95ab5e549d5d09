// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/coding/list_recovery.h>

namespace gr::ura {

/*!
 * \brief Andreev, Rybin and Frolov's t-tree code.
 *
 * Each symbol is a fixed linear function of the message bits so far, a few of which are new. The
 * decoder extends paths symbol by symbol, and keeps those with at most t symbols missing from the
 * lists; under its cap, those with the fewest.
 */
class t_tree_code : public outer_code
{
public:
    static constexpr int max_message_bits = 256;
    //! By depth.
    static constexpr std::array<size_t, 3> max_paths{ 128, 2048, 16384 };

    //! \param most_proposals of recover() at each depth. Each is a chance of a false message.
    t_tree_code(int message_bits, int symbol_bits, int length, int t, int most_proposals = 4);

    std::vector<uint16_t> encode(std::span<const uint8_t> bits) const override;
    bool
    recover(std::span<const listed_symbol> lists, int depth, const judge& accept) const override;

private:
    //! Bit i of a message is bit i % 64 of word i / 64.
    using packed = std::array<uint64_t, max_message_bits / 64>;
    struct stage {
        //! The message bits before it, and its own.
        int first;
        int count;
        //! For each bit of the symbol, the message bits that it sums.
        std::vector<packed> rows;
        //! What each value of its own bits adds to the symbol.
        std::vector<uint16_t> own;
    };
    //! Paths, by how many symbols they lack.
    using beam = std::vector<std::vector<packed>>;

    static uint16_t symbol_of(const stage& at, const packed& bits);
    static packed with_bits(packed bits, const stage& at, unsigned value);
    bool extend(const beam& from,
                const stage& at,
                const std::vector<uint8_t>& listed,
                size_t cap,
                beam& to) const;

    int d_message_bits;
    int d_symbol_bits;
    int d_t;
    int d_most_proposals;
    std::vector<stage> d_stages;
};

} // namespace gr::ura
