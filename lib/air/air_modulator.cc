// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

air_parts parse_air_parts(std::string_view name)
{
    return choose<air_parts>("parts", name,
                             { { "all", air_parts::all },
                               { "beacon", air_parts::beacon },
                               { "slots", air_parts::slots } });
}

air_modulator::air_modulator(const code& code, air_parts parts)
    : d_format(code),
      d_parts(parts),
      d_slots(d_format.slot, code.is_time_domain()),
      d_sync_symbols(air_format::sync_shape),
      d_frame(code.frame_length())
{
}

void air_modulator::modulate(std::span<const sample> frame,
                             const air_timing& timing,
                             std::span<sample> out)
{
    std::ranges::fill(out, 0);
    const size_t n = d_format.slot.subcarriers;
    if (d_parts != air_parts::beacon) {
        condition(frame, n, 1.0, d_frame);
        for (int slot = 0; slot * n < frame.size(); slot++) {
            const auto entries = std::span(d_frame).subspan(slot * n, n);
            if (std::ranges::any_of(entries, [](sample each) { return each != sample(); })) {
                d_slots.modulate(
                    entries,
                    timing.position(air_format::slots_start + slot * d_format.slot.length()), out);
            }
        }
    }
    // The slots are scaled as one, so that each user's amplitude is the same in all of its own.
    float highest = 1;
    for (const sample each : out) {
        highest = std::max(highest, std::norm(each));
    }
    const float shrink = std::min(1.0F, peak / level / std::sqrt(highest));
    std::ranges::for_each(out, [&](sample& each) { each *= shrink; });

    if (d_parts != air_parts::slots) {
        d_sync_symbols.modulate(sync_entries(sync_symbol::up),
                                timing.position(air_format::up_start), out);
        d_sync_symbols.modulate(sync_entries(sync_symbol::down),
                                timing.position(air_format::down_start), out);
        d_sync_symbols.modulate(sync_entries(sync_symbol::trailer),
                                timing.position(d_format.trailer_start), out);
    }
    simd::rotate(out, level, timing.carrier_offset, out.data());
}

} // namespace gr::ura
