// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/interference.h>
#include <gnuradio/ura/core/require.h>

#include <bit>

namespace gr::ura {

namespace {

constexpr int most_neighbours = 16;

enum class modulation : uint8_t { fsk, lora };

modulation modulation_of(const neighbour& one)
{
    return choose<modulation>("a neighbour's kind", one.kind,
                              { { "fsk", modulation::fsk }, { "lora", modulation::lora } });
}

void require_neighbour(const neighbour& one, double sample_rate)
{
    require_range("a neighbour's frequency", one.frequency, -sample_rate / 2, sample_rate / 2);
    require_range("a neighbour's level_db", one.level_db, -200, 100);
    require_range("a neighbour's duty", one.duty, 0, 1);
    require_range("a neighbour's burst_length", one.burst_length, 1 / sample_rate, 1e6);
    if (modulation_of(one) == modulation::fsk) {
        require_range("a neighbour's deviation", one.deviation, 0, sample_rate / 2);
        require_range("a neighbour's bit_rate", one.bit_rate, 1, sample_rate);
    } else {
        require_range("a neighbour's bandwidth", one.bandwidth, 1, sample_rate);
        require_range("a neighbour's spreading_factor", one.spreading_factor, 5, 12);
    }
}

//! The phase of FSK at this time, in cycles.
double fsk_phase(const neighbour& one, long double time, uint64_t seed)
{
    // Each block of 64 bits ends with the opposites of its first 32. It then ends at the phase at
    // which it began, so no bit's phase depends on the blocks before it.
    const long double bits = time * one.bit_rate;
    const auto index = uint64_t(bits);
    const uint64_t half = random_source(seed, index / 64).next() >> 32;
    const uint64_t block = half | ~half << 32;
    const auto place = int(index % 64);
    const int earlier = 2 * std::popcount(block & ((uint64_t(1) << place) - 1)) - place;
    const double sign = (block >> place & 1) != 0 ? 1 : -1;
    return (earlier + sign * double(bits - index)) * one.deviation / one.bit_rate;
}

//! The phase of LoRa's chirps at this time, in cycles. Each chirp begins and ends at 0.
double lora_phase(const neighbour& one, long double time, uint64_t seed)
{
    const uint32_t chips = 1U << one.spreading_factor;
    const long double symbols = time * one.bandwidth / chips;
    const auto index = uint64_t(symbols);
    const double shift = random_source(seed, index).below(chips);
    const double chip = double(symbols - index) * chips;
    const double wrapped = std::max(0.0, chip + shift - chips);
    return chip * ((chip / 2 + shift) / chips - 0.5) - wrapped;
}

} // namespace

interference_source::interference_source(
    interference band, double sample_rate, double reference, uint64_t seed, int antenna)
    : d_band(std::move(band)),
      d_sample_rate(sample_rate),
      d_reference(reference),
      d_seed(seed),
      d_antenna(antenna)
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    require_range("impulse_share", d_band.impulse_share, 0, 1);
    require_range("impulse_db", d_band.impulse_db, -200, 100);
    require_range("impulse_width", d_band.impulse_width, 1, 1000000);
    require_range("the number of neighbours", d_band.neighbours.size(), 0, most_neighbours);
    for (const neighbour& each : d_band.neighbours) {
        require_neighbour(each, sample_rate);
    }
}

sample interference_source::gain_of(double level_db, uint64_t source) const
{
    return float(d_reference * std::sqrt(from_db(level_db))) *
           phasor(random_source(~source, d_antenna).uniform());
}

void interference_source::add_impulses(int64_t first, std::span<sample> samples) const
{
    const uint64_t times = random_source(d_seed, most_neighbours).next();
    const sample gain = gain_of(d_band.impulse_db, times);
    for (sample& each : samples) {
        if (random_source(times, first / d_band.impulse_width).uniform() < d_band.impulse_share) {
            each += gain * random_source(times + 1, first).gaussian();
        }
        first++;
    }
}

void interference_source::add_neighbour(size_t index,
                                        int64_t first,
                                        std::span<sample> samples) const
{
    const neighbour& one = d_band.neighbours[index];
    const uint64_t data = random_source(d_seed, index).next();
    const sample gain = gain_of(one.level_db, data);
    const auto phase_at = modulation_of(one) == modulation::fsk ? fsk_phase : lora_phase;
    for (sample& each : samples) {
        const long double time = static_cast<long double>(first++) / d_sample_rate;
        if (random_source(data + 1, uint64_t(time / one.burst_length)).uniform() < one.duty) {
            const auto carrier = double(std::fmod(time * one.frequency, 1));
            each += gain * phasor(carrier + phase_at(one, time, data));
        }
    }
}

void interference_source::add(int64_t first, std::span<sample> samples) const
{
    if (d_band.impulse_share > 0) {
        add_impulses(first, samples);
    }
    for (size_t index = 0; index < d_band.neighbours.size(); index++) {
        add_neighbour(index, first, samples);
    }
}

} // namespace gr::ura
