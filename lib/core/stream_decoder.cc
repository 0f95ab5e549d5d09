// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/stream_decoder.h>

#include <algorithm>

namespace gr::ura {

std::vector<timed_result> stream_decoder::take_all()
{
    std::vector<timed_result> results;
    while (has_results()) {
        if (std::optional<timed_result> result = take(one_wait)) {
            results.push_back(std::move(*result));
        }
    }
    return results;
}

void stream_decoder::require_all_antennas(antenna_spans samples) const
{
    require(std::ssize(samples) == antennas(), "the samples are of ", samples.size(),
            " antennas, and the decoder was made for ", antennas());
    for (const std::span<const sample> antenna : samples) {
        require(antenna.size() == samples[0].size(), "each antenna must give as many samples");
    }
}

void in_parts(antenna_spans samples, size_t most, const std::function<void(antenna_spans)>& job)
{
    std::vector<std::span<const sample>> parts(samples.size());
    for (size_t at = 0; at < samples[0].size(); at += most) {
        std::ranges::transform(samples, parts.begin(), [&](std::span<const sample> antenna) {
            return antenna.subspan(at, std::min(most, antenna.size() - at));
        });
        job(parts);
    }
}

} // namespace gr::ura
