// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/neighbour_finder.h>
#include <gnuradio/ura/core/statistics.h>

#include <Eigen/Core>

#include <algorithm>

namespace gr::ura {

namespace {

// A probe is the part of a prefix between these shares. The users' delays end before it, and the
// ringing of the next edge begins after it.
constexpr double probe_start = 0.6;
constexpr double probe_end = 0.9;
// With fewer samples a probe has no spectrum to speak of, and with more a chirp is not narrow.
constexpr int shortest_probe = 4;
constexpr int longest_probe = 16;
// Without a beacon, nothing has timed the synchronisation symbols. They and the gaps are then
// probed only if the slots are fewer than this.
constexpr int fewest_slot_probes = 8;

// So many samples tell the users' share to within 0.04.
constexpr int fewest_share_samples = 600;
// The users cancel only so far: a carrier offset of 7% of a subcarrier leaves this share of them.
constexpr float least_foreign_share = 0.1F;
// Interference that is 40 dB under the period's power is not worth finding, and may be rounding.
constexpr float faintest_foreign = 1e-4F;

// A probe's evidence is the logarithm of how rarely noise is so narrow, less this, so that it falls
// in noise.
constexpr float evidence_cost = 2;
// A run needs this much. Noise gives it at about one probe in ten million.
constexpr float least_run_evidence = 20;
// One probe gives at most this much, so that a run takes three: a user's own word can be narrow.
constexpr float most_probe_evidence = 8;
// One is enough if it is this many times as strong as the typical probe, and does not cancel at
// all.
constexpr float loud_probe = 10;
constexpr float uncancelled_share = 0.5F;
// The peaks of a run's probes are this close, in bands. That is 125 kHz at 1 MS/s.
constexpr long farthest_peak_step = 4;
// A run's ends are uncertain by this many probes.
constexpr size_t probe_reach = 3;
// The exciser follows a neighbour's skirts, so a band is known if it was a suspect within this many
// of its spectra. That is two symbols of the default preset.
constexpr long known_reach = 12;

// Over the whole period, a band with this multiple of the mean is a neighbour's. A receiver's
// filter gives its whole pass band up to 1.3. Noise adds six standard deviations at most.
constexpr float least_steady_rise = 1.5F;
constexpr float steady_deviations = 6;

//! With the bands on either side, since a probe tells a frequency only roughly.
exciser::bands widened(exciser::bands bands)
{
    const size_t rest = bands.size() - 1;
    return bands | bands << 1 | bands >> rest | bands >> 1 | bands << rest;
}

template <size_t Size>
auto as_array(const std::array<float, Size>& powers)
{
    return Eigen::Array<float, Size, 1>::Map(powers.data());
}

} // namespace

neighbour_finder::neighbour_finder(const air_format& format, size_t length, bool has_beacon)
    : d_earlier(band_count, simd::fourier::forward),
      d_later(band_count, simd::fourier::forward)
{
    const auto add = [&](int start, int prefix, int lag, bool is_in_slot = false) {
        const auto end = int(probe_end * prefix);
        const int count = std::min(end - int(probe_start * prefix), longest_probe);
        // The period starts one gap into the samples, and may drift.
        const double last = (start + end + lag) * (1 + max_clock_offset) + air_format::gap + 2;
        if (count >= shortest_probe && last < double(length)) {
            d_probes.push_back({ start + end - count, count, lag, is_in_slot });
        }
    };
    const int slots_end = format.trailer_start - air_format::gap;
    for (int start = air_format::slots_start; start < slots_end; start += format.slot.length()) {
        add(start, format.slot.prefix, format.slot.body, true);
    }
    if (has_beacon || d_probes.size() < fewest_slot_probes) {
        for (const int start : { 0, air_format::slots_start - air_format::gap, slots_end }) {
            add(start, air_format::gap, 0);
        }
        for (const int start :
             { air_format::up_start, air_format::down_start, format.trailer_start }) {
            add(start, air_format::sync_shape.prefix, air_format::sync_shape.body);
        }
    }
    std::ranges::sort(d_probes, {}, &probe::start);
    d_readings.resize(d_probes.size());
}

void neighbour_finder::read(std::span<const sample> period, const air_timing& timing)
{
    using spectrum = Eigen::Array<sample, band_count, 1>;
    const auto faintest =
        float(faintest_foreign * simd::totals_of(period).energy / double(period.size()));
    for (size_t index = 0; index < d_probes.size(); index++) {
        const auto [start, length, lag, is_in_slot] = d_probes[index];
        const auto first = size_t(std::lround(timing.position(start)));
        reading& out = d_readings[index];
        auto foreign = Eigen::Array<float, band_count, 1>::Map(out.foreign.data());
        auto total = Eigen::Array<float, band_count, 1>::Map(out.total.data());
        const auto earlier = spectrum::Map(d_earlier.run(period.subspan(first, length)).data());
        if (lag == 0) {
            foreign = total = earlier.abs2() / float(length);
        } else {
            const spectrum later =
                spectrum::Map(d_later.run(period.subspan(first + lag, length)).data()) *
                phasor(-timing.carrier_offset * lag);
            foreign = (earlier - later).abs2() / float(2 * length);
            total = (earlier.abs2() + later.abs2()) / float(2 * length);
        }
        foreign += faintest + 1e-30F;
        out.peak = simd::highest_of(out.foreign);
        out.concentration = out.foreign.at(out.peak) / (foreign.mean() * float(length));
    }
}

std::vector<exciser::bands> neighbour_finder::find_runs() const
{
    std::vector<float> powers;
    for (const reading& each : d_readings) {
        powers.push_back(as_array(each.total).mean());
    }
    const float loud = loud_probe * quantile(powers, 0.5);

    // Page's cumulative sum. A run lasts from where it leaves 0 to each probe that raises it while
    // it is above the threshold.
    std::vector<exciser::bands> found(d_readings.size());
    exciser::bands peaks;
    float sum = 0;
    size_t first = 0;
    size_t last_peak = 0;
    for (size_t index = 0; index < d_readings.size(); index++) {
        const reading& each = d_readings[index];
        const float share = each.foreign.at(each.peak) / (each.total.at(each.peak) + 1e-30F);
        // Behind a receiver's filter, noise has this many dimensions in a probe. Its peak holds
        // over the share c in one of twice as many bands with the chance (1 - c)^(dimensions - 1).
        const float dimensions = 0.8F * float(d_probes[index].length);
        float evidence = -(dimensions - 1) * std::log(std::max(1 - each.concentration, 1e-3F)) -
                         std::log(2 * dimensions) - evidence_cost;
        const bool is_loud = share > uncancelled_share && as_array(each.foreign).mean() > loud;
        evidence = std::clamp(evidence, -1.0F, is_loud ? least_run_evidence : most_probe_evidence);
        const auto step = long((each.peak + band_count - last_peak) % band_count);
        const bool has_jumped =
            sum > 0 && std::min<long>(step, band_count - step) > farthest_peak_step;
        last_peak = evidence > 0 ? each.peak : last_peak;
        if (share < least_foreign_share || (has_jumped && !is_loud)) {
            evidence = -1;
        }
        if (sum == 0) {
            first = index;
            peaks.reset();
        }
        peaks[each.peak] = peaks[each.peak] || evidence > 0;
        sum = std::clamp(sum + evidence, 0.0F, least_run_evidence);
        if (sum == least_run_evidence) {
            for (size_t near = first - std::min(first, probe_reach);
                 near < std::min(found.size(), index + probe_reach + 1); near++) {
                found[near] |= widened(peaks);
            }
            first = index;
            peaks.reset();
        }
    }
    return found;
}

exciser::bands neighbour_finder::find_steady_bands() const
{
    // Each probe counts the same, so that a few loud ones do not pass for a steady band.
    Eigen::Array<float, band_count, 1> foreign = Eigen::Array<float, band_count, 1>::Zero();
    auto shares = foreign;
    for (const reading& each : d_readings) {
        foreign += as_array(each.foreign) / as_array(each.foreign).mean();
        shares += as_array(each.foreign) / as_array(each.foreign).max(as_array(each.total));
    }
    const auto count = float(d_readings.size());
    const float least = least_steady_rise * count + steady_deviations * std::sqrt(count);
    exciser::bands peaks;
    for (long band = 0; band < foreign.size(); band++) {
        const float beside = std::max(foreign[(band + 1) % foreign.size()],
                                      foreign[(band + foreign.size() - 1) % foreign.size()]);
        peaks[band] =
            foreign[band] >= std::max(least, beside) && shares[band] > least_foreign_share * count;
    }
    return widened(peaks);
}

float neighbour_finder::share_of(exciser::bands bands) const
{
    Eigen::Array<float, band_count, 1> foreign = Eigen::Array<float, band_count, 1>::Zero();
    float total = 1e-30F;
    for (const reading& each : d_readings) {
        foreign += as_array(each.foreign);
        total += as_array(each.total).sum();
    }
    auto sorted = foreign;
    const float noise = quantile({ sorted.data(), band_count }, 0.5);
    float excess = 0;
    for (size_t band = 0; band < band_count; band++) {
        excess += bands[band] ? foreign[long(band)] - noise : 0;
    }
    return excess / total;
}

std::optional<float> neighbour_finder::users_share() const
{
    float foreign = 0;
    float total = 0;
    int samples = 0;
    for (size_t index = 0; index < d_probes.size(); index++) {
        if (d_probes[index].is_in_slot) {
            foreign += as_array(d_readings[index].foreign).sum();
            total += as_array(d_readings[index].total).sum();
            samples += d_probes[index].length;
        }
    }
    if (samples < fewest_share_samples) {
        return std::nullopt;
    }
    return foreign < total ? 1 - foreign / total : 0;
}

neighbour_finder::finding neighbour_finder::find(std::span<const sample> period,
                                                 const air_timing& timing,
                                                 std::span<const exciser::bands> known)
{
    read(period, timing);
    const std::vector<exciser::bands> runs = find_runs();
    const exciser::bands steady = find_steady_bands();
    const auto spectra = long((period.size() + exciser::hop - 1) / exciser::hop);
    const auto spectrum_of = [&](size_t probe) {
        return probe == 0 ? 0
               : probe == d_probes.size()
                   ? spectra
                   : long(timing.position(d_probes[probe].start)) / exciser::hop;
    };
    finding found;
    exciser::bands all;
    for (size_t index = 0; index < d_probes.size(); index++) {
        exciser::bands bands = runs[index] | steady;
        if (bands.none()) {
            continue;
        }
        // Each of the exciser's spectra takes the verdict of the last probe before it.
        const long first = spectrum_of(index);
        const long end = spectrum_of(index + 1);
        for (long near = std::max(0L, first - known_reach);
             near < std::min(std::ssize(known), end + known_reach); near++) {
            bands &= ~widened(known[near]);
        }
        if (bands.any()) {
            found.suspects.resize(spectra);
            std::fill(found.suspects.begin() + first, found.suspects.begin() + end, bands);
            found.is_certain = found.is_certain || (bands & runs[index]).any();
            all |= bands;
        }
    }
    found.share = all.any() ? share_of(all) : 0;
    return found;
}

} // namespace gr::ura
