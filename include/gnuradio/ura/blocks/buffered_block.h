// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/restarts.h>
#include <gnuradio/ura/blocks/tags.h>

#include <algorithm>
#include <deque>
#include <span>
#include <thread>
#include <utility>
#include <vector>

namespace gr::ura {

//! The same stretch of each input stream.
template <class In>
struct input_window {
    const gr_vector_const_void_star& streams;
    size_t start;
    size_t size;

    std::span<const In> operator[](size_t port) const
    {
        return { static_cast<const In*>(streams[port]) + start, size };
    }
};

/*!
 * \brief A block that emits output of any length, whatever the size of the scheduler's buffers.
 *
 * It takes no more input until that output has left, so its memory is bounded, and it ends only
 * after the last of it.
 */
template <class In, class Out>
class buffered_block : public gr::block
{
public:
    bool start() override
    {
        keep_output_buffers(*this);
        if (std::exchange(d_was_started, true)) {
            std::ranges::for_each(d_pending, &std::vector<Out>::clear);
            d_tags.clear();
            d_released = 0;
            resume();
        }
        return gr::block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, has_output() || fills_gaps() ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const size_t available = inputs.empty() ? 0 : *std::ranges::min_element(ninput_items);
        size_t consumed = 0;
        if (available == 0 && !has_output() && fills_gaps()) {
            fill_gap();
        }
        size_t produced = release(outputs, 0, noutput_items);
        while (!has_output() && !d_finished && (inputs.empty() || consumed < available)) {
            const size_t taken = take({ inputs, consumed, available - consumed });
            if (taken == 0 && !has_output()) {
                break;
            }
            consumed += taken;
            produced += release(outputs, produced, noutput_items - produced);
        }
        consume_each(int(consumed));
        return produced == 0 && d_finished ? WORK_DONE : int(produced);
    }

protected:
    buffered_block(const std::string& name,
                   int inputs,
                   int outputs,
                   bool outputs_are_optional = false)
        : gr::block(name,
                    io_signature::make(inputs, inputs, inputs > 0 ? sizeof(In) : 0),
                    io_signature::make(outputs_are_optional ? 0 : outputs, outputs, sizeof(Out))),
          d_pending(outputs)
    {
        set_tag_propagation_policy(TPP_DONT);
        for (int port = 0; port < outputs; port++) {
            set_min_output_buffer(port, buffer_bytes / sizeof(Out));
        }
    }

    //! Uses some of the input, and returns how much. A source is given none.
    virtual size_t take(const input_window<In>& input) = 0;

    //! While this is true the block does not wait for input, but calls fill_gap() for output.
    virtual bool fills_gaps() const { return false; }
    virtual void fill_gap() {}

    /*!
     * \brief The flowgraph starts again, as it does in unlock().
     *
     * GNU Radio has emptied its buffers, so what is left of a chunk on either side has lost its
     * other part. Output that was waiting is already gone.
     */
    virtual void resume() {}

    //! The first input's tags within `count` items, with offsets from the window's start.
    std::vector<tag_t> tags_in(const input_window<In>& input, size_t count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, input.start, input.start + count);
        for (tag_t& tag : tags) {
            tag.offset -= nitems_read(0) + input.start;
        }
        return tags;
    }

    //! Appends zeros to an output, for the caller to fill. All outputs must grow alike.
    std::span<Out> emit(size_t count, size_t port = 0)
    {
        d_pending[port].resize(d_pending[port].size() + count);
        return std::span(d_pending[port]).last(count);
    }

    //! Tags the next item to be emitted, on every output.
    void tag_next(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        d_tags.push_back({ d_pending[0].size(), key, value });
    }

    bool has_output() const { return !d_pending[0].empty(); }

    //! Ends the stream after what has been emitted.
    void finish() { d_finished = true; }

private:
    //! Larger than the default, since threads wake once for each half buffer.
    static constexpr long buffer_bytes = 1 << 19;

    struct pending_tag {
        size_t position;
        pmt::pmt_t key;
        pmt::pmt_t value;
    };

    size_t release(gr_vector_void_star& outputs, size_t start, size_t room)
    {
        // With no output connected, all that was emitted is thrown away.
        const size_t count =
            std::min(outputs.empty() ? SIZE_MAX : room, d_pending[0].size() - d_released);
        for (; !d_tags.empty() && d_tags.front().position < d_released + count;
             d_tags.pop_front()) {
            const auto& [position, key, value] = d_tags.front();
            for (unsigned port = 0; port < outputs.size(); port++) {
                add_item_tag(port, nitems_written(port) + start + position - d_released, key,
                             value);
            }
        }
        for (size_t port = 0; port < outputs.size(); port++) {
            std::copy_n(d_pending[port].begin() + d_released, count,
                        static_cast<Out*>(outputs[port]) + start);
        }
        d_released += count;
        if (d_released == d_pending[0].size()) {
            std::ranges::for_each(d_pending, &std::vector<Out>::clear);
            d_released = 0;
        }
        return outputs.empty() ? 0 : count;
    }

    std::vector<std::vector<Out>> d_pending;
    std::deque<pending_tag> d_tags;
    size_t d_released = 0;
    bool d_finished = false;
    bool d_was_started = false;
};

//! A buffered block whose one input comes in chunks of a fixed length, such as messages or frames.
template <class In, class Out>
class chunk_block : public buffered_block<In, Out>
{
protected:
    chunk_block(const std::string& name,
                size_t chunk_length,
                int outputs = 1,
                bool outputs_are_optional = false)
        : buffered_block<In, Out>(name, 1, outputs, outputs_are_optional),
          d_chunk(chunk_length)
    {
    }

    bool is_between_chunks() const { return d_filled == 0; }

    //! While this is false the chunk's last item waits, and so keeps the flowgraph running.
    virtual bool is_ready() { return true; }

    //! `tags` are those on the chunk's first item.
    virtual void process(std::span<In> chunk, const std::vector<tag_t>& tags) = 0;

    void resume() override
    {
        d_filled = 0;
        d_realigning = true;
    }

private:
    size_t take(const input_window<In>& input) final
    {
        if (d_realigning) {
            // A source that knows nothing of chunks may have gone on from the middle of one.
            const size_t reach = std::min(input.size, d_chunk.size() - d_filled);
            if (const auto offset = first_offset(this->tags_in(input, reach), "frame")) {
                d_realigning = false;
                d_filled = 0;
                if (*offset > 0) {
                    return *offset;
                }
            }
        }
        if (d_filled == 0) {
            d_first_tags = this->tags_in(input, 1);
        }
        size_t count = std::min(input.size, d_chunk.size() - d_filled);
        if (d_filled + count == d_chunk.size() && !is_ready()) {
            // The scheduler calls again at once while input is left.
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
            count--;
        }
        std::copy_n(input[0].begin(), count, d_chunk.begin() + d_filled);
        d_filled += count;
        if (d_filled == d_chunk.size()) {
            d_filled = 0;
            process(d_chunk, d_first_tags);
        }
        return count;
    }

    std::vector<In> d_chunk;
    std::vector<tag_t> d_first_tags;
    size_t d_filled = 0;
    bool d_realigning = false;
};

} // namespace gr::ura
