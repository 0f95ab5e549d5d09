// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/frame_demodulator.h>
#include <gnuradio/ura/core/change_points.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// The scale of a period is that of its typical block of this length.
constexpr size_t scale_block = 256;
// The window opens early by the prefix over this number, for users who are early and for the
// ringing of the radios' filters. Three quarters remain for delays, which is 0.094 of a slot.
constexpr int prefix_divisor = 4;

// A level of gain lasts at least this many slots, so that a strong user's leakage is not one.
constexpr size_t shortest_gain_run = 4;
// The fall in squared error, in variances, that shows a step. Noise alone gives it in a few frames
// of 100,000.
constexpr double gain_step_penalty = 25;
// A guard band 50 dB under the frame holds leakage and rounding, which follow the load.
constexpr float least_guard_share = 1e-5F;

// A slot holds a burst of noise if its guard bands have this many times their usual power, and
// this share of its own. A user who is too late leaks less than a tenth of that into them.
constexpr float least_burst_rise = 8;
constexpr float least_burst_share = 0.3F;
// A strong neighbour hides weaker ones, so the search is made again, up to this many times.
constexpr int most_excisions = 4;
// What a step in gain leaves of a strong tone has under this share of a period's power.
constexpr float least_neighbour_share = 0.05F;
// A subcarrier of the beacon that is weighed below this no longer shows the channel.
constexpr float least_marker_weight = 0.9F;

float median_of(std::vector<float> values) { return quantile(values, 0.5); }

} // namespace

frame_demodulator::frame_demodulator(const code& code,
                                     size_t length,
                                     bool has_beacon,
                                     bool equalise)
    : d_format(code),
      d_has_beacon(has_beacon),
      d_tones(length),
      d_blanker(d_format.slot.length()),
      d_balance(d_format),
      d_finder(d_format, length, has_beacon),
      d_ofdm(d_format.slot, code.is_time_domain()),
      d_period(length),
      d_guard_powers(code.slot_count()),
      d_slot_powers(code.slot_count())
{
    if (has_beacon && equalise) {
        d_equaliser.emplace(d_format.slot);
    }
}

double frame_demodulator::noise_dimensions() const
{
    return double(d_guard_powers.size()) * d_ofdm.guard_bins();
}

void frame_demodulator::scale_slot(std::span<sample> frame, size_t slot, float factor)
{
    const size_t n = d_format.slot.subcarriers;
    std::ranges::for_each(frame.subspan(slot * n, n), [=](sample& each) { each *= factor; });
    d_guard_powers[slot] *= factor * factor;
    d_slot_powers[slot] *= factor * factor;
}

bool frame_demodulator::weigh_noisy_slots(std::span<sample> frame)
{
    // A coarse converter gives only zeros in an empty slot, and its noise only in the others.
    const float usual_noise = std::max(median_of(d_guard_powers), std::norm(d_converter_step) / 6);
    const float usual_power = median_of(d_slot_powers);
    bool found = false;
    for (size_t slot = 0; slot < d_guard_powers.size(); slot++) {
        const float noise = d_guard_powers[slot];
        if (noise > least_burst_rise * usual_noise &&
            noise > least_burst_share * d_slot_powers[slot] && noise > usual_power) {
            // Wiener's weight, for a slot that holds the usual signal under this noise.
            scale_slot(frame, slot, usual_power / (usual_power + noise));
            found = true;
        }
    }
    return found;
}

bool frame_demodulator::follow_gain(std::span<sample> frame)
{
    const size_t slots = d_guard_powers.size();
    if (slots < 2 * shortest_gain_run) {
        return false;
    }
    // The guard bands hold noise alone, whatever the load, and the gain scales it with the signal.
    const float least =
        least_guard_share * std::reduce(d_slot_powers.begin(), d_slot_powers.end()) / float(slots) +
        1e-20F;
    std::vector<float> levels(slots);
    std::ranges::transform(d_guard_powers, levels.begin(),
                           [=](float power) { return std::log(power + least); });
    // Distortion that follows the load makes the levels scatter more than noise would. Steps are
    // few, so the differences between neighbours show how much.
    float scatter = 0;
    for (size_t slot = 1; slot < slots; slot++) {
        scatter += std::pow(levels[slot] - levels[slot - 1], 2.0F) / float(2 * (slots - 1));
    }
    const std::vector<float> weights(slots, 1 / std::max(scatter, 1 / float(d_ofdm.guard_bins())));
    const std::vector<segment> runs =
        find_segments(std::vector<sample>(levels.begin(), levels.end()), weights, gain_step_penalty,
                      shortest_gain_run);

    float first_level = 0;
    for (const segment& run : runs) {
        const float level =
            quantile(std::span(levels).subspan(run.first, run.end - run.first), 0.5);
        if (run.first == 0) {
            first_level = level;
            continue;
        }
        for (size_t slot = run.first; slot < run.end; slot++) {
            scale_slot(frame, slot, std::exp((first_level - level) / 2));
        }
    }
    return runs.size() > 1;
}

long frame_demodulator::into_slots(size_t index, const air_timing& timing)
{
    return std::lround((double(index) - timing.start) / (1 + timing.clock_offset)) -
           air_format::slots_start;
}

int frame_demodulator::window_start() const
{
    return d_format.slot.prefix - d_format.slot.prefix / prefix_divisor;
}

bool frame_demodulator::is_in_a_window(size_t index, const air_timing& timing) const
{
    const long since = into_slots(index, timing) - window_start();
    const int length = d_format.slot.length();
    return since >= 0 && since / length < std::ssize(d_slot_powers) &&
           since % length < d_format.slot.body;
}

bool frame_demodulator::is_near_an_edge(size_t index, const air_timing& timing) const
{
    // Users' symbols begin anywhere from the slot's start to the window's.
    constexpr int reach = impulse_blanker::edge_reach;
    const long since = into_slots(index, timing) + reach;
    return since >= 0 && since % d_format.slot.length() < window_start() + 2 * reach;
}

frame_demodulator::repairs frame_demodulator::clean(const air_timing& timing)
{
    d_converter_step = converter_step(d_period);
    repairs done;
    done.tones = d_tones.cancel(d_period) > 0;
    // What comes before the period may be padding, into which that has put the tones' opposites.
    std::fill_n(d_period.begin(), size_t(std::max(timing.start, 0.0)), 0);
    // Impulses would pass for an image, so they go first. But a user's own peak looks like an
    // impulse if its image reaches into the guard bands, so they are judged again without it.
    const impulse_blanker::guard_band guard{
        0.5 + timing.carrier_offset, [&](size_t index) { return is_near_an_edge(index, timing); },
        d_converter_step
    };
    std::vector<impulse_blanker::hit> hits = d_blanker.blank(d_period, guard);
    // A neighbour that leaks into the beacon passes for an image too, so beside one the slots alone
    // must show it.
    const neighbour_finder::finding strongest = d_finder.find(d_period, timing, {});
    done.image = d_balance.correct(d_period, timing, d_has_beacon && !strongest.is_certain);
    if (done.image && !hits.empty()) {
        for (const auto [index, value] : hits) {
            d_period[index] = d_balance.corrected(value, index);
        }
        hits = d_blanker.blank(d_period, guard);
    }
    // A user's own peak also looks like an impulse where the end of its symbol cuts it off.
    // Blanking it does no harm, as it lies between the windows, but it must not be counted.
    done.impulses = std::ranges::any_of(
        hits, [&](const auto& each) { return is_in_a_window(each.index, timing); });
    // Neighbours have images too, so they go last.
    done.interference = excise_neighbours(strongest, timing, done.tones);
    // A neighbour leaves a click where it starts or stops, and may have hidden impulses.
    if (done.interference) {
        d_blanker.blank(d_period, guard);
    }
    done.impulses = done.impulses && !done.interference;
    return done;
}

bool frame_demodulator::excise_neighbours(neighbour_finder::finding found,
                                          const air_timing& timing,
                                          bool has_tones)
{
    d_excised_sync_symbols.clear();
    // The little that is left of a tone is worth neither cutting out nor naming.
    const bool is_slight = found.share < least_neighbour_share;
    if (has_tones && is_slight) {
        return false;
    }
    const bool is_sure = found.is_certain || !is_slight;
    std::vector<exciser::bands> suspects(found.suspects.size());
    for (int pass = 0; pass < most_excisions && !found.suspects.empty(); pass++) {
        // The earlier neighbours were cut only down to the level of this one, so they are cut
        // again.
        std::ranges::transform(suspects, found.suspects, suspects.begin(), std::bit_or());
        d_exciser.excise(d_period, suspects);
        note_excised_sync_symbols(timing);
        found = d_finder.find(d_period, timing, suspects);
    }
    return is_sure;
}

void frame_demodulator::note_excised_sync_symbols(const air_timing& timing)
{
    constexpr symbol_shape shape = air_format::sync_shape;
    const auto first = size_t(timing.position(air_format::up_start));
    const auto end = size_t(timing.position(air_format::down_start + shape.length()));
    for (int k = 0; k < shape.subcarriers; k++) {
        const int bin = k - shape.subcarriers / 2;
        const double frequency = double(bin) / shape.body + timing.carrier_offset;
        if (d_exciser.lowest_weight(frequency, first, end) < least_marker_weight &&
            std::ranges::count(d_excised_sync_symbols, k) == 0) {
            d_excised_sync_symbols.push_back(k);
        }
    }
}

frame_demodulator::repairs frame_demodulator::demodulate(std::span<const sample> period,
                                                         const air_timing& timing,
                                                         std::span<sample> frame)
{
    const auto scale =
        float(condition(period.first(d_period.size()), scale_block, std::nullopt, d_period));
    repairs done = clean(timing);
    received_view view{ d_period, timing.carrier_offset };
    if (d_equaliser) {
        view.weights = d_equaliser->weights(view, timing, d_excised_sync_symbols);
    }
    sample* out = frame.data();
    for (int slot = 0; slot < std::ssize(d_guard_powers); slot++) {
        const double start =
            timing.position(air_format::slots_start + slot * d_format.slot.length());
        const auto entries = d_ofdm.demodulate(view, start, d_format.slot.prefix - window_start());
        out = simd::copy(entries, out);
        d_guard_powers[slot] = d_ofdm.guard_power();
        d_slot_powers[slot] = float(simd::totals_of(entries).energy / double(entries.size()));
    }
    // A neighbour moves the guard bands' power, as a step in gain or a burst of noise would.
    if (!done.interference) {
        done.gain_steps = follow_gain(frame);
        // A tone leaves a click where the gain steps.
        done.impulses =
            (weigh_noisy_slots(frame) || done.impulses) && !(done.tones && done.gain_steps);
    }
    const double power_scale = std::norm(double(scale));
    d_reading = { power_scale * median_of(d_guard_powers), power_scale * median_of(d_slot_powers) };
    std::ranges::for_each(frame, [=](sample& each) { each *= scale; });
    return done;
}

} // namespace gr::ura
