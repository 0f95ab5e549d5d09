// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shared_file.h"
#include <gnuradio/ura/core/types.h>

#include <compare>
#include <span>
#include <vector>

namespace gr::ura::virtual_radio {

//! What a radio is tuned to: a stretch of spectrum as wide as the sample rate. Both are in Hz.
struct band {
    double rate;
    double centre;

    auto operator<=>(const band&) const = default;
};

/*!
 * \brief The last few seconds of what all radios that are tuned to one band have sent, summed.
 *
 * Sample n stands at n / rate seconds on the system's clock.
 */
class band_signal
{
public:
    static constexpr int64_t capacity = 1 << 22;

    band_signal(const std::string& medium_name, const band& where);

    void add(int64_t first, std::span<const sample> samples);

    //! Gives zeros where nothing was sent.
    void read(int64_t first, std::span<sample> samples) const;

private:
    struct page;

    page& page_at(int64_t index) const;

    shared_file d_file;
};

//! The air between virtual radios. It lists the bands in which they send, so that a listener finds
//! the signals of radios that are tuned otherwise than itself.
class medium
{
public:
    explicit medium(const std::string& name);

    //! The band carries a signal up to this time on the system's clock, in seconds.
    void announce(const band& where, double until);

    //! The bands that may carry a signal at or after this time.
    std::vector<band> bands_since(double time) const;

private:
    struct entry;

    std::span<entry> entries() const;

    shared_file d_file;
};

} // namespace gr::ura::virtual_radio
