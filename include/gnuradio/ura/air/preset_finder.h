// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>

#include <future>

namespace gr::ura {

struct named_code {
    std::string name;
    code::sptr waveform;
};

/*!
 * \brief Finds out which of some other codes a signal was sent with.
 *
 * It captures the samples from a beacon on, and decodes them with each code in turn, on a thread
 * of its own. If that finds nothing it waits for eight times as many beacons, and tries again.
 */
class preset_finder
{
public:
    //! A capture's samples. Codes with a longer period are not found.
    static constexpr size_t capture_length = 1 << 18;

    explicit preset_finder(std::vector<named_code> others) : d_others(std::move(others)) {}

    //! \param beacons those that were found so far, in these samples too.
    void push(std::span<const sample> samples, uint64_t beacons);

    /*!
     * \brief The code's name, or nothing while it is not known.
     *
     * \param period_fits the receiver's own period is right, so a period alone names no code.
     * \param wait no more samples will come: search what there is, and wait for the answer.
     */
    std::string identify(bool period_fits, bool wait);

    bool is_searching() const
    {
        return d_search.valid() &&
               d_search.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
    }

private:
    std::vector<named_code> d_others;
    //! Until d_capturing, only the latest samples, in which a beacon may have begun.
    std::vector<sample> d_capture;
    bool d_capturing = false;
    uint64_t d_beacons = 0;
    uint64_t d_beacons_to_capture = 1;
    std::future<std::string> d_search;
    std::string d_name;
};

} // namespace gr::ura
