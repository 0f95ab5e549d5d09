// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

/*!
 * \brief Counts the values of I and Q that a converter clipped, without knowing its full scale.
 *
 * Clipped values pile up at the largest size in the stream, where a signal's own peaks are rare.
 * The count does not depend on how the stream is chunked or scaled.
 */
class clip_detector
{
public:
    //! The samples must be finite.
    void push(std::span<const sample> samples);

    uint64_t clipped() const { return d_clipped; }

private:
    void judge_block();

    //! The sizes of the block's values so far.
    std::vector<float> d_sizes;
    float d_recent_peak = 0;
    uint64_t d_clipped = 0;
};

} // namespace gr::ura
