// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/live_antennas.h"

#include <algorithm>
#include <utility>

namespace gr::ura {

live_antenna_decoder::live_antenna_decoder(std::shared_ptr<const code> code,
                                           const decoder_options& options,
                                           std::unique_ptr<decoder> whole)
    : d_code(std::move(code)),
      d_antennas(options.antennas),
      d_whole(std::move(whole)),
      d_options(options)
{
}

frame_result live_antenna_decoder::decode(std::span<const sample> frame, effort level)
{
    const size_t length = d_code->frame_length();
    std::vector<std::span<const sample>> live;
    for (size_t first = 0; first < frame.size() && frame.size() == d_antennas * length;
         first += length) {
        const auto antenna = frame.subspan(first, length);
        if (std::ranges::any_of(antenna, [](sample each) { return each != sample(); })) {
            live.push_back(antenna);
        }
    }
    const auto count = int(live.size());
    if (count == 0 || count == d_antennas) {
        return d_whole->decode(frame, level);
    }
    if (d_options.antennas != count) {
        decoder_options options = d_options;
        options.antennas = count;
        d_fewer = d_code->make_decoder(options);
        d_options = options;
    }
    d_frame.clear();
    for (const auto antenna : live) {
        d_frame.insert(d_frame.end(), antenna.begin(), antenna.end());
    }
    return d_fewer->decode(d_frame, level);
}

} // namespace gr::ura
