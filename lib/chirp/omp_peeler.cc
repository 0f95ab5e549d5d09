// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/omp_peeler.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>

namespace gr::ura {

namespace {

// The fit's memory and time grow with the square of this.
constexpr size_t most_words = 96;
// A residual 70 dB under the input is due to rounding.
constexpr float floor_share = 1e-7F;
// By effort: picks in a row that may be insignificant, and rounds of re-examination.
constexpr std::array<int, 3> patience{ 1, 2, 3 };
constexpr std::array<int, 3> rounds{ 1, 2, 4 };
// Two words that share this much of their energy may together stand in for a third.
constexpr float helper_overlap = 0.2F;
// Delays are refined until a sweep leaves this share of the energy.
constexpr int most_delay_sweeps = 6;
constexpr float settled_share = 0.97F;

} // namespace

omp_peeler::omp_peeler(size_t length, int antennas)
    : d_length(length),
      d_antennas(antennas),
      // The noise is estimated in the dimensions that the fit leaves, and a short slot has few.
      d_capacity(std::min(most_words, length < 32 ? (length + 1) / 3 : 3 * length / 4)),
      d_fit(length, d_capacity, antennas),
      d_distortion_test(length, antennas),
      d_input(2 * length * antennas),
      d_words(2 * length * (d_capacity + 1)),
      d_alone(d_input.size())
{
}

void omp_peeler::load(const sample* slot, size_t antenna_stride)
{
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        simd::split(slot + antenna * antenna_stride, d_length, &d_input[2 * d_length * antenna]);
    }
    d_floor = floor_share * simd::energy(d_input.data(), d_input.size() / 2) + 1e-20F;
}

float omp_peeler::left() const
{
    return simd::energy(d_fit.residual(), d_input.size() / 2) + d_floor;
}

float omp_peeler::noise_power() const
{
    return left() / float(d_antennas * (d_length - d_fit.size()));
}

bool omp_peeler::is_significant(float explained, float after, size_t others) const
{
    // In noise, one word's share of the energy follows a beta distribution.
    return double(d_antennas * (d_length - others - 1)) * std::log1p(explained / after) >=
               d_threshold &&
           explained > d_floor;
}

bool omp_peeler::add(word_id id)
{
    const size_t index = std::min(d_picks.size(), d_capacity);
    d_search->synthesize(id, word(index));
    const bool fits = index < d_capacity && d_fit.add(word(index));
    if (fits) {
        d_fitted.push_back(index);
    }
    d_picks.push_back({ id });
    return fits;
}

void omp_peeler::refit()
{
    d_fit.reset(d_input.data());
    d_fitted.clear();
    for (size_t index = 0; index < std::min(d_picks.size(), d_capacity); index++) {
        if (d_fit.add(word(index))) {
            d_fitted.push_back(index);
        }
    }
}

bool omp_peeler::grow(size_t most, int patience)
{
    const size_t before = d_picks.size();
    size_t kept = before;
    while (d_picks.size() < most && std::ssize(d_picks) - long(kept) < patience &&
           left() > 2 * d_floor) {
        const float energy = left();
        if (!add(d_search->best(d_fit.residual()))) {
            break;
        }
        if (is_significant(energy - left(), left(), d_fit.size() - 1)) {
            refine_delays();
            kept = is_distortion(d_fit.size() - 1) ? kept : d_picks.size();
        }
    }
    d_picks.resize(kept);
    for (; !d_fitted.empty() && d_fitted.back() >= kept; d_fitted.pop_back()) {
        d_fit.drop_last();
    }
    return kept > before;
}

void omp_peeler::put_back(std::span<const size_t> fitted)
{
    std::copy_n(d_fit.residual(), d_alone.size(), d_alone.begin());
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto gains = d_fit.gains(antenna);
        for (const size_t i : fitted) {
            simd::add_scaled(gains[i], word(d_fitted[i]), &d_alone[2 * d_length * antenna],
                             d_length);
        }
    }
}

std::vector<size_t> omp_peeler::with_helpers(size_t fitted)
{
    const auto losses = d_fit.losses();
    std::vector<size_t> group;
    for (size_t i = 0; i < losses.size(); i++) {
        const float overlap = std::norm(
            simd::correlate(word(d_fitted[i]), word(d_fitted[fitted]), d_length) / float(d_length));
        if (overlap > helper_overlap || distortion_test::least_ratio * losses[i] < losses[fitted]) {
            group.push_back(i);
        }
    }
    return group;
}

bool omp_peeler::is_distortion(size_t fitted)
{
    if (!d_tests_distortion) {
        return false;
    }
    const auto losses = d_fit.losses();
    std::vector<const float*> stronger;
    std::vector<size_t> weak;
    for (size_t i = 0; i < losses.size(); i++) {
        if (losses[i] > distortion_test::least_ratio * losses[fitted]) {
            stronger.push_back(word(d_fitted[i]));
        } else {
            weak.push_back(i);
        }
    }
    if (stronger.empty()) {
        return false;
    }
    // Words about as weak may be part of the same distortion, so they are put back too.
    put_back(weak);
    return d_distortion_test.explains(word(d_fitted[fitted]), d_alone.data(), stronger);
}

void omp_peeler::refine_delays()
{
    for (int sweep = 0; sweep < most_delay_sweeps && d_search->has_delays(); sweep++) {
        const float before = left();
        for (size_t i = 0; i < d_fitted.size(); i++) {
            put_back(std::array{ i });
            pick& each = d_picks[d_fitted[i]];
            each.id = d_search->refine(each.id, d_alone.data());
            d_search->synthesize(each.id, word(d_fitted[i]));
        }
        refit();
        if (left() > settled_share * before) {
            return;
        }
    }
}

bool omp_peeler::reexamine()
{
    bool changed = false;
    for (size_t i = 0; i < d_fitted.size() && d_fitted.size() > 1; i++) {
        const size_t index = d_fitted[i];
        if (index < d_known) {
            continue;
        }
        if (d_search->has_delays()) {
            put_back(with_helpers(i));
        } else {
            std::copy_n(d_fit.residual(), d_alone.size(), d_alone.begin());
            d_fit.put_back(i, d_alone.data());
        }
        const word_id other = d_search->best(d_alone.data());
        if (std::ranges::any_of(d_picks, [&](const pick& each) {
                return d_search->word_of(each.id) == d_search->word_of(other);
            })) {
            continue;
        }
        const float energy = left();
        const size_t size = d_fitted.size();
        d_search->synthesize(other, word(index));
        refit();
        if (left() < energy && d_fitted.size() == size) {
            d_picks[index].id = other;
            refine_delays();
            changed = true;
        } else {
            d_search->synthesize(d_picks[index].id, word(index));
            refit();
        }
    }
    return changed;
}

bool omp_peeler::prune()
{
    const size_t before = d_picks.size();
    while (!d_fitted.empty() && d_fitted.back() >= d_known) {
        const auto losses = d_fit.losses();
        const auto first = std::ranges::lower_bound(d_fitted, d_known) - d_fitted.begin();
        const auto weakest = std::min_element(losses.begin() + first, losses.end());
        if (is_significant(*weakest, left(), d_fit.size() - 1)) {
            break;
        }
        const size_t index = d_fitted[weakest - losses.begin()];
        std::copy(word(index + 1), word(d_picks.size()), word(index));
        d_picks.erase(d_picks.begin() + long(index));
        refit();
    }
    return d_picks.size() < before;
}

bool omp_peeler::peel(word_search& search,
                      std::span<const word_id> known,
                      const limits& limits,
                      effort level)
{
    d_search = &search;
    d_known = known.size();
    d_threshold = limits.log_odds > 0 ? gamma_threshold(int(d_antennas), limits.log_odds) : 0;
    d_tests_distortion = limits.reexamine && limits.log_odds > 0;
    d_picks.clear();
    refit();
    search.restart(level);
    for (const word_id id : known) {
        add(id);
    }
    const size_t most = std::min(d_capacity, d_known + limits.most_picks);
    for (int round = 0; round < rounds.at(size_t(level)); round++) {
        grow(most, patience.at(size_t(level)));
        const bool changed = limits.reexamine && reexamine();
        prune();
        if (!changed) {
            break;
        }
    }
    for (size_t i = 0; i < d_fitted.size(); i++) {
        d_picks[d_fitted[i]].is_distortion = is_distortion(i);
    }
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        for (size_t i = 0; const sample gain : d_fit.gains(antenna)) {
            pick& each = d_picks[d_fitted[i++]];
            each.gain = antenna == 0 ? gain : each.gain;
            each.power += std::norm(gain) / float(d_antennas);
        }
    }
    return d_picks.size() >= d_capacity && d_capacity < d_known + limits.most_picks;
}

} // namespace gr::ura
