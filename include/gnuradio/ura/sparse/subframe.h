// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

/*!
 * \file
 * The layout for separate radios, in which each user keeps to one subframe of OFDM symbols, since
 * its carrier offset would rotate its phase by several cycles over a whole frame.
 */

namespace gr::ura::sparse::subframe {

inline constexpr int subcarriers = 256;
inline constexpr int symbols = 16;
inline constexpr int length = subcarriers * symbols;
inline constexpr std::array<int, 2> pilot_symbols{ 3, 12 };
inline constexpr int pilot_length = 2 * subcarriers;
inline constexpr int data_symbols = symbols - 2;
//! The pilots of one cover are phase ramps, which look like delays that are 21.3 samples apart.
inline constexpr int ramps = 12;

//! Positions count through the data symbols of one subcarrier, and then of the next.
constexpr size_t subcarrier_of(size_t position) { return position / data_symbols; }

constexpr size_t symbol_of(size_t position)
{
    size_t symbol = position % data_symbols;
    for (const size_t pilot : pilot_symbols) {
        symbol += size_t(symbol >= pilot);
    }
    return symbol;
}

} // namespace gr::ura::sparse::subframe
