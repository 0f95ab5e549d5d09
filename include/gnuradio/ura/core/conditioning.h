// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <optional>
#include <span>

namespace gr::ura {

/*!
 * \brief Brings any samples into a range where single precision is safe.
 *
 * Writes `input` divided by a scale to `output`, and returns the scale: `gain` if there is
 * one, otherwise a power of two near the typical amplitude of the blocks of `block_length`
 * that are not silent. Samples that are not finite, or are 120 dB above the scale, become 0.
 */
double condition(std::span<const sample> input,
                 size_t block_length,
                 std::optional<double> gain,
                 std::span<sample> output);

//! Zeroes each real or imaginary part that is NaN, or whose size is `limit` or more.
void zero_parts_from(float limit, std::span<sample> samples);

} // namespace gr::ura
