// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/tags.h>
#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/core/stream_clock.h>

#include <atomic>
#include <optional>
#include <span>

namespace gr::ura {

//! Keys of tags and of PDU dictionaries, and names of ports. See docs/blocks.md.
inline pmt::pmt_t key(const char* name) { return pmt::intern(name); }

//! The value of the last tag with this key, or nil.
pmt::pmt_t find_tag(const std::vector<tag_t>& tags, const char* name);

//! The offset of the earliest tag with this key.
std::optional<uint64_t> first_offset(const std::vector<tag_t>& tags, const char* name);

//! The value under `name` if `dictionary` is one and has it, or nil.
pmt::pmt_t find_entry(const pmt::pmt_t& dictionary, const char* name);

pmt::pmt_t make_dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

//! A whole number that is not negative, however it is stored.
std::optional<uint64_t> to_count(const pmt::pmt_t& value);

//! A time as gr-uhd tags it: a tuple of whole seconds and a fraction.
struct radio_time : clock_time {
    radio_time() = default;
    radio_time(uint64_t seconds, double fraction) : clock_time{ seconds, fraction } {}
    radio_time(const clock_time& time) : clock_time(time) {}

    //! Nothing unless the value is such a tuple, with a time before the year 2200.
    static std::optional<radio_time> from(const pmt::pmt_t& value);
    pmt::pmt_t to_pmt() const;

    radio_time plus(double interval) const { return clock_time::plus(interval); }
};

//! The tuple, or nil.
pmt::pmt_t to_pmt(const std::optional<clock_time>& time);

//! Adds the numbers and flags among `values` to a dictionary.
pmt::pmt_t with_values(pmt::pmt_t dictionary, const named_values& values);

//! Bits as the u8vector of a PDU.
pmt::pmt_t to_payload(std::span<const uint8_t> bits);

//! Publishes each message on the block's `pdus`, and then the frame's report on its `frames`.
//! With `pad` the PDUs lack their padding. The report always has whole payloads.
void publish_result(basic_block& block,
                    const frame_result& result,
                    uint64_t number,
                    const pmt::pmt_t& rx_time,
                    bool pad = false);

/*!
 * \brief Follows the frames of a stream in which users come one after the other.
 *
 * A frame's first user has the tags `frame` and `users`. An empty frame has one placeholder.
 * Without tags each user is a frame.
 */
class frame_cursor
{
public:
    //! Moves on to the user with these tags.
    void advance(const std::vector<tag_t>& tags);

    uint64_t frame() const { return d_frame; }
    uint64_t users() const { return d_users; }
    bool is_first() const { return d_position == 1; }
    bool is_last() const { return d_position >= d_users; }
    bool is_placeholder() const { return d_users == 0; }

private:
    uint64_t d_frame = UINT64_MAX;
    uint64_t d_users = 0;
    uint64_t d_position = 0;
};

//! Counts what a block drops, and logs it ever more rarely, so that a flood cannot fill the log.
class drop_counter
{
public:
    void add(gr::logger& log, const std::string& cause, uint64_t drops = 1);
    //! The same for a total that is counted elsewhere.
    void follow(gr::logger& log, const std::string& cause, uint64_t total)
    {
        add(log, cause, total - count());
    }
    uint64_t count() const { return d_count; }

private:
    std::atomic<uint64_t> d_count = 0;
};

//! Keeps a decoder's exceptions from the scheduler, which would end the block's thread.
class failure_counter
{
public:
    //! Runs `job`, and says whether it ended well. Only the first failure is logged.
    template <class Job>
    bool guard(gr::logger& log, const Job& job)
    {
        try {
            job();
            return true;
        } catch (const std::exception& error) {
            add(log, error.what());
        } catch (...) {
            add(log, "an exception of an unknown type");
        }
        return false;
    }

    //! The same for an exception that was caught elsewhere, if there is one.
    void note(gr::logger& log, const std::exception_ptr& failure)
    {
        if (failure) {
            guard(log, [&] { std::rethrow_exception(failure); });
        }
    }

    uint64_t count() const { return d_count; }

private:
    void add(gr::logger& log, const std::string& cause);

    std::atomic<uint64_t> d_count = 0;
};

} // namespace gr::ura
