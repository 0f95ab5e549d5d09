// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <array>
#include <functional>
#include <span>

namespace gr::ura {

//! One entry of a position's list.
struct listed_symbol {
    uint16_t position;
    uint16_t symbol;
};

//! A code whose decoder is given, for each position, a list of symbols that may be empty.
class outer_code
{
public:
    //! Is called with each message that the decoder proposes, and returns true to accept it.
    using judge = std::function<bool(const bit_vector&)>;

    virtual ~outer_code() = default;

    virtual std::vector<uint16_t> encode(std::span<const uint8_t> bits) const = 0;

    /*!
     * \brief Proposes the messages that the lists support. True if it stopped at a cap.
     *
     * \param lists most reliable first. \param depth from 0 to 2: how hard it tries.
     */
    virtual bool
    recover(std::span<const listed_symbol> lists, int depth, const judge& accept) const = 0;

    /*!
     * \brief Given one symbol for each position, how many of the most reliable to pass to
     * recover(), in each of several attempts.
     */
    virtual std::vector<size_t> attempt_sizes(size_t length) const { return { length }; }
};

} // namespace gr::ura
