// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/subframe_residual.h"
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/numerics/fourier.h>

namespace gr::ura::sparse {

namespace {

constexpr Eigen::Index width = subframe::subcarriers;
constexpr float middle_symbol = (subframe::symbols - 1) / 2.0F;
// The variance of a carrier offset, in radians a symbol: that of one within 50 Hz at 1 MS/s.
constexpr float offset_variance = 0.005F;
// The variance of a symbol's own gain: phase noise of 1 Hz linewidth over a subframe at 1 MS/s.
constexpr float wander_variance = 0.003F;
// The share of a decoded user's power that its fit leaves at its positions.
constexpr float distortion_share = 1e-3F;
// The noise is at least this share of what is left on the pilots, which also hold unseen users.
constexpr float floor_of_pilots = 0.8F;

// The noise is uneven if weighing its cells would raise their mean SNR by this factor, which is
// 0.4 dB. In white noise the estimate of that stays under 1.03.
constexpr float least_gain_of_weighing = 1.1F;

// A pilot is shared if the data's gain differs from it by this share, and by five standard
// deviations. A second user 14 dB down moves it by as much.
constexpr float least_disagreement = 0.2F;
constexpr float disagreement_deviations = 5;

//! The arguments hold for each symbol its weighted correlation with the response, and its energy.
bool data_disagree(const terminal& one,
                   std::span<const sample> matches,
                   std::span<const float> energies)
{
    std::array<sample, 2> sums{};
    std::array<float, 2> totals{ 1e-30F, 1e-30F };
    for (int time = 0; time < subframe::symbols; time++) {
        const auto is_pilot = size_t(std::ranges::count(subframe::pilot_symbols, time));
        sums.at(is_pilot) += std::conj(one.gains.at(time)) * matches[time];
        totals.at(is_pilot) += energies[time];
    }
    return std::norm(sums[0] / totals[0] - sums[1] / totals[1]) >
           std::max(std::norm(least_disagreement),
                    std::norm(disagreement_deviations) * (1 / totals[0] + 1 / totals[1]) / 2);
}

} // namespace

void terminal::restart(float offset)
{
    symbols.setZero();
    carrier_offset = offset;
    for (int time = 0; time < subframe::symbols; time++) {
        gains.at(time) = std::polar(1.0F, carrier_offset * (float(time) - middle_symbol));
    }
}

subframe_residual::subframe_residual(const sparse_polar_code& code, int antennas)
    : d_code(code),
      d_pilots(subframe::pilot_length, antennas),
      d_data(subframe::data_symbols * width, antennas),
      d_shares(d_data.rows())
{
}

void subframe_residual::load(const sample* first, size_t antenna_stride)
{
    for (Eigen::Index antenna = 0; antenna < d_data.cols(); antenna++) {
        const auto grid =
            Eigen::ArrayXXcf::Map(first + antenna * antenna_stride, width, subframe::symbols);
        d_pilots.col(antenna) << grid.col(subframe::pilot_symbols[0]),
            grid.col(subframe::pilot_symbols[1]);
        for (int column = 0; column < subframe::data_symbols; column++) {
            d_data(Eigen::seqN(column, width, subframe::data_symbols), antenna) =
                grid.col(Eigen::Index(subframe::symbol_of(column)));
        }
    }
    d_shares.setZero();
    d_is_uneven = false;
    d_factors.setOnes(d_data.rows());
    d_pilot_weights.setOnes(d_pilots.rows());
    d_least_noise = 1e-6F * (data_power() + d_pilots.abs2().mean()) + 1e-12F;
    measure();
}

cell_map subframe_residual::measure_factors() const
{
    const Eigen::ArrayXf pilots = d_pilots.abs2().rowwise().mean() / d_pilot_noise;
    const Eigen::ArrayXf data = d_data.abs2().rowwise().mean() / (d_floor + d_shares);
    cell_map relative_powers(width, subframe::symbols);
    relative_powers.col(subframe::pilot_symbols[0]) = pilots.head(width);
    relative_powers.col(subframe::pilot_symbols[1]) = pilots.tail(width);
    for (int column = 0; column < subframe::data_symbols; column++) {
        relative_powers.col(Eigen::Index(subframe::symbol_of(column))) =
            data(Eigen::seqN(column, width, subframe::data_symbols));
    }
    return noise_factors(relative_powers);
}

void subframe_residual::set_factors(const cell_map& factors)
{
    d_pilot_weights << factors.col(subframe::pilot_symbols[0]).inverse(),
        factors.col(subframe::pilot_symbols[1]).inverse();
    for (int column = 0; column < subframe::data_symbols; column++) {
        d_factors(Eigen::seqN(column, width, subframe::data_symbols)) =
            factors.col(Eigen::Index(subframe::symbol_of(column)));
    }
}

bool subframe_residual::weigh_cells()
{
    const cell_map factors = measure_factors();
    d_is_uneven = factors.mean() * factors.inverse().mean() > least_gain_of_weighing;
    if (d_is_uneven) {
        set_factors(factors);
        measure_noise();
    }
    return d_is_uneven;
}

void subframe_residual::measure()
{
    d_shares = d_shares.max(0);
    measure_noise();
    if (d_is_uneven) {
        set_factors(measure_factors());
        measure_noise();
    }
}

void subframe_residual::measure_noise()
{
    // The noise is that of the cells that have the usual amount, so the others hardly count.
    const auto mean_power = [this](const Eigen::ArrayXXcf& cells, const auto& weights) {
        return d_is_uneven
                   ? (cells.abs2().rowwise().mean() * weights.square()).sum() / weights.sum()
                   : cells.abs2().mean();
    };
    d_pilot_noise = mean_power(d_pilots, d_pilot_weights) + d_least_noise;
    // The data's power less the users' is the noise only if they are not far stronger.
    const float power = mean_power(d_data, d_factors.inverse());
    d_floor = std::max(std::min(floor_of_pilots * d_pilot_noise, power),
                       std::min(power - d_shares.mean(), 2 * d_pilot_noise)) +
              d_least_noise;
}

tails subframe_residual::tails_left() const
{
    // What is left of a tone would give heavy tails too, so the subcarriers that stand out are left
    // out. So would a step in the receiver's gain, so each symbol is scaled alone.
    constexpr float tone_ratio = 2.5F;
    const auto all = d_data.reshaped(subframe::data_symbols, Eigen::AutoSize);
    const Eigen::ArrayXf powers = all.abs2().colwise().mean();
    std::vector<float> sorted(powers.begin(), powers.end());
    const float limit = tone_ratio * quantile(sorted, 0.5);
    std::vector<Eigen::Index> quiet;
    for (Eigen::Index column = 0; column < powers.size(); column++) {
        if (powers[column] <= limit) {
            quiet.push_back(column);
        }
    }
    Eigen::ArrayXXcf symbols = all(Eigen::indexing::all, quiet);
    symbols.colwise() *=
        (symbols.abs2().rowwise().mean() + d_least_noise).rsqrt().cast<sample>().eval();
    return tails_of<sample>({ symbols.data(), size_t(symbols.size()) });
}

terminal subframe_residual::make_terminal(uint32_t pointer, float delay) const
{
    const auto rows = Eigen::Index(d_code.rows());
    terminal one;
    one.pointer = pointer;
    one.delay = delay;
    one.pilot = Eigen::ArrayXcf::Map(d_code.pilot_of(pointer).data(), subframe::pilot_length) *
                (d_code.pilot_amplitude() / d_code.symbol_amplitude());
    one.positions = d_code.positions_of(pointer);
    for (const uint32_t position : one.positions) {
        one.subcarriers.push_back(uint8_t(subframe::subcarrier_of(position)));
        one.times.push_back(uint8_t(subframe::symbol_of(position)));
    }
    one.symbols.setZero(rows);
    one.shares.setZero(rows);
    one.llrs.resize(2 * rows);
    one.response.setZero(width, d_data.cols());

    Eigen::ArrayXcf word = one.pilot.conjugate() * d_pilot_weights;
    sample pilot_correlation = 0;
    for (Eigen::Index half = 0; half < 2; half++) {
        const std::span part(&word[half * width], width);
        simd::rotate(part, 1, delay / width, part.data());
    }
    for (const auto& samples : d_pilots.colwise()) {
        const Eigen::ArrayXcf matches = word * samples;
        pilot_correlation += matches.tail(width).sum() * std::conj(matches.head(width).sum());
    }
    // The prior has about this weight on an offset of 0, in the same units.
    const float prior = d_pilot_noise * word.abs2().sum() / 2 *
                        float(std::norm(offset_ambiguity / two_pi)) / (2 * offset_variance);
    one.restart(std::arg(pilot_correlation + prior) * offset_ambiguity / float(two_pi));
    return one;
}

void subframe_residual::add(const terminal& one, float sign)
{
    for (Eigen::Index antenna = 0; antenna < d_data.cols(); antenna++) {
        for (Eigen::Index half = 0; half < 2; half++) {
            d_pilots.col(antenna).segment(half * width, width) +=
                sign * one.gains.at(subframe::pilot_symbols.at(half)) *
                one.pilot.segment(half * width, width) * one.response.col(antenna);
        }
        for (Eigen::Index row = 0; one.word && row < one.symbols.size(); row++) {
            d_data(one.positions[row], antenna) += sign * one.symbols[row] *
                                                   one.gains[one.times[row]] *
                                                   one.response(one.subcarriers[row], antenna);
        }
    }
    for (Eigen::Index row = 0; row < one.shares.size(); row++) {
        float& share = d_shares[one.positions[row]];
        share = std::max(0.0F, share - sign * one.shares[row]);
    }
}

void subframe_residual::subtract(terminal& one)
{
    const Eigen::ArrayXf powers =
        one.response.abs2().rowwise().mean() * (one.word ? distortion_share : 1) + one.error;
    one.shares = powers(one.subcarriers);
    add(one, -1);
}

void subframe_residual::restore(const terminal& one) { add(one, 1); }

void subframe_residual::fit_gains(terminal& one,
                                  std::span<const sample> matches,
                                  std::span<const float> energies) const
{
    // A step of Gauss-Newton for the offset, about the weighted middle of the subframe.
    float slope = -one.carrier_offset / offset_variance;
    float curvature = 1 / offset_variance;
    for (int time = 0; time < subframe::symbols; time++) {
        const float from_middle = float(time) - middle_symbol;
        slope += 2 * from_middle *
                 (matches[time] * std::polar(1.0F, -one.carrier_offset * from_middle)).imag();
        curvature += 2 * from_middle * from_middle * energies[time];
    }
    one.carrier_offset = std::clamp(one.carrier_offset + slope / curvature, -1.0F, 1.0F);
    for (int time = 0; time < subframe::symbols; time++) {
        const sample steady = std::polar(1.0F, one.carrier_offset * (float(time) - middle_symbol));
        const float wander = (matches[time] * std::conj(steady)).imag() /
                             (energies[time] + 1 / (2 * wander_variance));
        one.gains.at(time) =
            one.word ? steady * std::polar(1.0F, std::clamp(wander, -1.0F, 1.0F)) : steady;
    }
}

void subframe_residual::fit(terminal& one)
{
    // A step of expectation maximisation. Before the first demodulation, data have no weight.
    const bool has_symbols = one.symbols.abs2().sum() > 0;
    using pilot_array = Eigen::Array<float, subframe::pilot_length, 1>;
    const pilot_array pilot_weights = d_pilot_weights * (one.shares_pilot ? 0 : 1 / d_pilot_noise);
    const pilot_array pilot_energies = pilot_weights * std::norm(one.pilot[0]);
    Eigen::ArrayXf weights = pilot_energies.head(width) + pilot_energies.tail(width);
    Eigen::ArrayXXcf sums = Eigen::ArrayXXcf::Zero(width, d_data.cols());
    Eigen::ArrayXXcf halves(subframe::pilot_length, d_data.cols());
    Eigen::ArrayXXcf data(has_symbols ? one.symbols.size() : 0, d_data.cols());
    Eigen::ArrayXf data_weights(data.rows());
    float known = 0;
    for (Eigen::Index row = 0; row < data.rows(); row++) {
        data_weights[row] = 1 / variance(one, row);
        weights[one.subcarriers[row]] += data_weights[row];
        known += data_weights[row] * std::norm(one.symbols[row]);
    }
    for (Eigen::Index antenna = 0; antenna < d_data.cols(); antenna++) {
        halves.col(antenna) = one.pilot.conjugate() * d_pilots.col(antenna) * pilot_weights;
        for (Eigen::Index half = 0; half < 2; half++) {
            sums.col(antenna) += std::conj(one.gains.at(subframe::pilot_symbols.at(half))) *
                                 halves.col(antenna).segment(half * width, width);
        }
        for (Eigen::Index row = 0; row < data.rows(); row++) {
            data(row, antenna) = data_weights[row] * std::conj(one.symbols[row]) *
                                 d_data(one.positions[row], antenna);
            sums(one.subcarriers[row], antenna) +=
                std::conj(one.gains[one.times[row]]) * data(row, antenna);
        }
    }
    const float precision = weights.sum();
    one.response += (sums - one.response.colwise() * weights.cast<sample>()) * (width / precision);
    // Symbols in doubt add less to the estimate's noise than to its weight.
    const float certain = pilot_energies.sum() + known;
    const auto fitted = d_smoother.smooth(one.response, one.delay, certain / precision / precision);
    one.delay = fitted.delay;
    one.evidence = fitted.evidence;
    one.error = fitted.error * std::norm(precision / certain);

    std::array<sample, subframe::symbols> matches{};
    std::array<float, subframe::symbols> energies{};
    for (Eigen::Index antenna = 0; antenna < d_data.cols(); antenna++) {
        const auto response = one.response.col(antenna);
        for (Eigen::Index half = 0; half < 2; half++) {
            matches.at(subframe::pilot_symbols.at(half)) +=
                response.matrix().dot(halves.col(antenna).segment(half * width, width).matrix());
            energies.at(subframe::pilot_symbols.at(half)) +=
                (pilot_energies.segment(half * width, width) * response.abs2()).sum();
        }
        for (Eigen::Index row = 0; row < data.rows(); row++) {
            const sample gain = response[one.subcarriers[row]];
            matches[one.times[row]] += std::conj(gain) * data(row, antenna);
            energies[one.times[row]] += data_weights[row] * std::norm(gain);
        }
    }
    if (one.word && !one.shares_pilot && data_disagree(one, matches, energies)) {
        // Fitted to its data alone, it leaves the other user's part of the pilot to be found.
        one.shares_pilot = true;
        return fit(one);
    }
    fit_gains(one, matches, energies);
}

void subframe_residual::demodulate(terminal& one) const
{
    // The response was fitted to each symbol itself, which biases the match towards that symbol's
    // present value. For soft symbols, only half of that bias is removed.
    const float bias = one.error * float(d_data.cols()) * (one.word ? 1 : 0.5F);
    for (Eigen::Index row = 0; row < one.symbols.size(); row++) {
        sample matched = 0;
        for (Eigen::Index antenna = 0; antenna < d_data.cols(); antenna++) {
            matched += std::conj(one.response(one.subcarriers[row], antenna)) *
                       d_data(one.positions[row], antenna);
        }
        matched = std::conj(one.gains[one.times[row]]) * matched - bias * one.symbols[row];
        const sample llr =
            2 * std::numbers::sqrt2_v<float> / (variance(one, row) + one.error) * matched;
        one.llrs[2 * row] = llr.real();
        one.llrs[2 * row + 1] = llr.imag();
        if (!one.word) {
            one.symbols[row] = soft_symbol(llr);
        }
    }
}

} // namespace gr::ura::sparse
