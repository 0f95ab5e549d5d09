// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/preset_finder.h>
#include <gnuradio/ura/air/synchroniser.h>

#include <utility>

namespace gr::ura {

namespace {

// A beacon is counted within this many samples of its period's start.
constexpr size_t beacon_latency = 2048;
// Each search takes up to a second, so they become rarer by this factor.
constexpr uint64_t search_backoff = 8;

enum class likeness : uint8_t { none, period, messages };

likeness likeness_of(const code& other, std::span<const sample> capture)
{
    synchroniser cutter(other, {});
    cutter.push(std::array{ capture });
    const std::optional<air_frame> frame = cutter.next();
    if (!frame || cutter.counts().trailers == 0) {
        return likeness::none;
    }
    const auto decoder = other.make_decoder({ .max_delay = other.delay_tolerance() });
    return decoder->decode(frame->samples, effort::fast).detections.empty() ? likeness::period
                                                                            : likeness::messages;
}

std::string name_of_sender(const std::vector<named_code>& others,
                           const std::vector<sample>& capture,
                           bool period_fits)
{
    std::string same_period;
    for (const auto& [name, waveform] : others) {
        const likeness found = likeness_of(*waveform, capture);
        if (found == likeness::messages) {
            return name;
        }
        if (found == likeness::period && !period_fits && same_period.empty()) {
            same_period = name;
        }
    }
    return same_period;
}

} // namespace

void preset_finder::push(std::span<const sample> samples, uint64_t beacons)
{
    d_beacons = beacons;
    if (!d_capturing && d_capture.size() > beacon_latency) {
        d_capture.erase(d_capture.begin(), d_capture.end() - beacon_latency);
    }
    if (d_capture.size() < capture_length) {
        d_capture.insert(d_capture.end(), samples.begin(), samples.end());
    }
    d_capturing = d_capturing || beacons >= d_beacons_to_capture;
}

std::string preset_finder::identify(bool period_fits, bool wait)
{
    if (d_name.empty() && !d_search.valid() && d_capturing &&
        (wait || d_capture.size() >= capture_length)) {
        d_search = std::async(std::launch::async, name_of_sender, d_others,
                              std::exchange(d_capture, {}), period_fits);
        d_capturing = false;
        d_beacons_to_capture = search_backoff * d_beacons;
    }
    if (d_search.valid() &&
        (wait || d_search.wait_for(std::chrono::seconds(0)) == std::future_status::ready)) {
        d_name = d_search.get();
    }
    return d_name;
}

} // namespace gr::ura
