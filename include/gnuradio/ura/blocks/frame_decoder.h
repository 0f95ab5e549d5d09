// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/air/frame_queue.h>
#include <gnuradio/ura/blocks/receiver_ports.h>

namespace gr::ura {

/*!
 * \brief Frames go in, on one input an antenna. A PDU for each message leaves on `pdus`, and a
 * report of each frame on `frames`, in order. On `text` each message leaves as a printable symbol.
 */
class frame_decoder : public gr::sync_block
{
public:
    struct counters : decoding_report {
        //! Messages that did not leave on `text`, since no more symbols may be made.
        uint64_t dropped_texts = 0;
    };

    /*!
     * \param live the source cannot wait, so when behind, lower the effort and then drop frames.
     * \param pad payloads were padded, so PDUs leave without the zero bytes at their ends.
     */
    frame_decoder(const code& code,
                  const decoder_options& options,
                  effort level,
                  int threads,
                  bool live,
                  bool pad = false);

    void set_effort(effort level) { d_frames.set_effort(level); }
    const code& waveform() const { return d_frames.decoders().waveform(); }
    decoder_options options() const { return d_frames.decoders().options(); }
    void set_options(const decoder_options& options) { d_frames.set_options(options); }
    counters counts() const;

    bool start() override;
    bool stop() override;
    int
    work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    size_t realign(size_t position, size_t available);
    void read_label(size_t position);

    size_t d_length;
    frame_queue d_frames;
    message_ports d_messages;
    //! Of the frame that is being gathered. A frame that is dropped has no room.
    frame_label d_label{ UINT64_MAX };
    std::span<sample> d_room;
    size_t d_filled = 0;
    //! Items that were read, but left in the buffer so that work() is called again.
    size_t d_held = 0;
    bool d_was_started = false;
    //! After a restart the stream may go on from the middle of a frame, until a tag shows better.
    bool d_realigning = false;
};

} // namespace gr::ura
