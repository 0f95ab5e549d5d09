// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/zak/prach_search.h>
#include <gnuradio/ura/zak/zak_modem.h>

namespace gr::ura {

//! Which way a zak_block goes. Grids are [delay][Doppler].
enum class zak_step : uint8_t { modulate, demodulate, to_grid, to_time };

//! One step of Zak-OTFS on each grid, period or burst. Tags on its first item are kept.
class zak_block : public chunk_block<sample, sample>
{
public:
    zak_block(const zak_modem& modem, zak_step step);

private:
    void process(std::span<sample> chunk, const std::vector<tag_t>& tags) override;

    zak_step d_step;
    zak_modem d_modem;
    zak_transform d_transform;
};

//! Samples go in, on one input an antenna; a PDU with no bytes leaves for each PRACH preamble.
class prach_detector : public gr::sync_block
{
public:
    explicit prach_detector(const prach::search_options& options);

    void set_false_alarm(double false_alarm);

    //! Stretches of the stream on which the search threw an exception.
    uint64_t dropped() const { return d_failed.count(); }

    bool start() override;
    int
    work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    void publish(const std::vector<prach::sighting>& found);

    prach::search d_search;
    //! Items that were read, but left in the buffer so that work() sees the stream end.
    size_t d_held = 0;
    failure_counter d_failed;
};

} // namespace gr::ura
