// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/zak/zak_block.h>

namespace gr::ura {

zak_block::zak_block(const zak_modem& modem, zak_step step)
    : chunk_block("zak_block",
                  step == zak_step::demodulate ? modem.burst_length()
                                               : modem.options().grid.size()),
      d_step(step),
      d_modem(modem.options()),
      d_transform(modem.options().grid)
{
}

void zak_block::process(std::span<sample> chunk, const std::vector<tag_t>& tags)
{
    for (const tag_t& tag : tags) {
        tag_next(tag.key, tag.value);
    }
    switch (d_step) {
    case zak_step::modulate:
        return d_modem.modulate(chunk, emit(d_modem.burst_length()));
    case zak_step::demodulate:
        return d_modem.demodulate(chunk, emit(d_modem.options().grid.size()));
    case zak_step::to_grid:
        return d_transform.to_grid(chunk, emit(chunk.size()));
    case zak_step::to_time:
        return d_transform.to_time(chunk, emit(chunk.size()));
    }
}

} // namespace gr::ura
