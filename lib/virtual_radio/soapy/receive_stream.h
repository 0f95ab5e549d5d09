// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "listener.h"
#include "soapy_model.h"

namespace gr::ura::virtual_radio {

//! The samples of an 8-bit receiver, which become ready a whole buffer at a time.
class receive_stream
{
public:
    //! \param counted the samples that earlier streams of this radio have counted.
    receive_stream(const radio_arguments& arguments,
                   const soapy_model& model,
                   const radio_state& state,
                   int64_t buffer_count,
                   int64_t counted);

    //! As SoapySDR's readStream(): the number of samples, or an error code.
    int read(const radio_state& state, std::span<sample> out, double timeout);

    //! The samples that the radio has made before the next one to be read.
    int64_t counted() const { return d_counted + d_next - d_first; }

private:
    //! The first sample of the buffer that holds this one.
    int64_t buffer_start(int64_t index) const { return index - (index - d_first) % buffer_length; }
    bool overflows(const radio_state& state);

    const soapy_model& d_model;
    listener d_listener;
    int64_t d_buffer_count;
    int64_t d_counted;
    int64_t d_first;
    int64_t d_next;
    int64_t d_overflow_at;
    int64_t d_overflow_length;
};

} // namespace gr::ura::virtual_radio
