// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radiator.h"
#include "soapy_model.h"

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

namespace gr::ura::virtual_radio {

/*!
 * \brief A HackRF's transmitter. A thread takes one full buffer at a time from a queue, at the pace
 * of the radio's clock, and the radio is silent while there is none.
 *
 * As in the real driver, a buffer that is not full waits for more samples, and what is queued when
 * the stream ends is never sent.
 */
class transmit_stream
{
public:
    transmit_stream(const radio_arguments& arguments,
                    const soapy_model& model,
                    std::function<radio_state()> state,
                    int64_t buffer_count);
    ~transmit_stream();
    transmit_stream(const transmit_stream&) = delete;
    transmit_stream& operator=(const transmit_stream&) = delete;

    //! As SoapySDR's writeStream(): the number of samples, or an error code.
    int write(std::span<const sample> in, double timeout);

private:
    void run();

    float d_full_scale;
    std::function<radio_state()> d_state;
    radiator d_radiator;
    size_t d_buffer_count;
    std::vector<sample> d_filling;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<std::vector<sample>> d_queue;
    bool d_ends = false;
    std::thread d_thread;
};

} // namespace gr::ura::virtual_radio
