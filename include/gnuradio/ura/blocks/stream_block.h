// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/blocks/receiver_ports.h>

namespace gr::ura {

//! Runs a stream_decoder on its inputs, one an antenna. Its health leaves on `status`.
class stream_block : public gr::sync_block
{
public:
    stream_decoder& stream() const { return *d_stream; }

    bool start() override;
    bool stop() override;
    int
    work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

protected:
    stream_block(const std::string& name, std::shared_ptr<stream_decoder> stream);

private:
    virtual void publish(const timed_result& result) = 0;

    //! Pushes some of the items from `position` on, and returns how many.
    size_t push(const gr_vector_const_void_star& inputs, size_t position, size_t available);
    //! Whether no item will follow the first `count`.
    bool input_ends_after(size_t count) const;

    std::shared_ptr<stream_decoder> d_stream;
    status_port d_status;
    //! Items that were read, but left in the buffer so that work() is called again.
    size_t d_held = 0;
    bool d_was_started = false;
};

} // namespace gr::ura
