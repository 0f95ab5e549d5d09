// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/coding/polar_code.h>
#include <gnuradio/ura/simd/split.h>

#include <optional>

namespace gr::ura {

/*!
 * \brief Successive-cancellation list decoding with a linear check, such as a CRC (Tal and Vardy).
 *
 * It works in 16-bit log-likelihood ratios by the min-sum rule, under which a whole path's cost is
 * exactly its distance from the input. Nodes that are frozen, or frozen but for their last bit,
 * take one step.
 */
class polar_list_decoder
{
public:
    //! `checks` has for each data bit what it adds to the syndrome, by exclusive or.
    polar_list_decoder(const polar_code& code, std::vector<uint32_t> checks);

    /*!
     * \brief The data of the likeliest word in the list whose checks add up to `syndrome`.
     *
     * \param llrs the log-likelihood ratios: positive for a 0, finite, and at any scale.
     * \param list_size a multiple of 16, up to 1024.
     */
    std::optional<bit_vector> decode(std::span<const float> llrs, int list_size, uint32_t syndrome);

private:
    using matrix = std::vector<int16_t, simd::aligned_allocator<int16_t>>;

    //! What a node of one size works with. Each matrix is [row][path].
    struct stage {
        matrix llrs;
        matrix left_bits;
        //! For each path, its ancestor at the start of the node, and at the start of its left half.
        matrix parents;
        matrix left_parents;
    };

    void load(std::span<const float> llrs, size_t paths);
    //! Decodes the node of 2^level channels from `first`. `bits` takes its word, unless it is null.
    void descend(int level, size_t first, int16_t* bits);
    void fork(int level, int16_t* bits);
    bit_vector trace_back(size_t path) const;

    //! The data bits among the channels before each one.
    std::vector<int> d_data_before;
    std::vector<uint32_t> d_checks;
    size_t d_paths = 0;
    //! The paths in use. The rest are copies of the last, at the highest cost.
    size_t d_alive = 0;
    size_t d_forks = 0;
    std::vector<stage> d_stages;
    matrix d_moved;
    //! Each path's cost; and behind those, at a fork, the costs of a 1.
    matrix d_costs;
    matrix d_next_costs;
    std::vector<uint32_t> d_syndromes;
    std::vector<uint32_t> d_next_syndromes;
    //! [fork][path]: twice the parent, plus the bit.
    std::vector<uint16_t> d_choices;
};

} // namespace gr::ura
