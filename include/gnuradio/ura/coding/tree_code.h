// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

//! Rows of bits.
using bit_matrix = std::vector<bit_vector>;

/*!
 * \brief Splits a message into patches of equal size, tied together by parity.
 *
 * Each patch after the first ends with parity over all message bits so far, its own included
 * (Amalladinne, Chamberland and Narayanan's tree code, as CHIRRUP uses it).
 */
class tree_code
{
public:
    //! Paths that join() keeps at each patch.
    static constexpr size_t max_paths = 1 << 16;

    /*!
     * \param parity_bits how many parity bits each patch has; the first has none.
     * \param matrices one [parity bits][message bits so far] for each patch after the first.
     * If empty they are drawn from a fixed sequence.
     */
    tree_code(int patch_bits, std::vector<int> parity_bits, std::vector<bit_matrix> matrices = {});

    int message_bits() const { return d_ends.back(); }
    const std::vector<int>& parity_bits() const { return d_parity_bits; }
    const std::vector<bit_matrix>& matrices() const { return d_matrices; }

    std::vector<bit_vector> split(std::span<const uint8_t> message) const;

    //! A message, and the entry of each patch's list that it is made of.
    struct path {
        bit_vector message;
        std::vector<uint32_t> entries;
    };

    //! Every path through the lists, one for each patch, that meets all parity checks.
    std::vector<path> join(const std::vector<std::vector<bit_vector>>& lists, bool& capped) const;

private:
    //! What `bits`, which start at message bit `offset`, add to the parity of `patch`.
    uint64_t parity(size_t patch, std::span<const uint8_t> bits, size_t offset) const;

    int d_patch_bits;
    std::vector<int> d_parity_bits;
    std::vector<bit_matrix> d_matrices;
    //! The message bits up to the end of each patch.
    std::vector<int> d_ends;
    //! [patch][message bit]: a column of the matrix, as a number.
    std::vector<std::vector<uint64_t>> d_columns;
};

/*!
 * \brief Removes paths that are made of other messages' patches and passed by chance.
 *
 * A path is trusted once it is the only one left to explain some entry. Paths that need an
 * entry of a trusted path are dropped, as are those that stay ambiguous.
 */
void keep_unambiguous(std::vector<tree_code::path>& paths);

} // namespace gr::ura
