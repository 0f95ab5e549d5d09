// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/zak/zak_modem.h>

namespace gr::ura {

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

} // namespace gr::ura
