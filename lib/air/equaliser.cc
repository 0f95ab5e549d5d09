// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/air/equaliser.h>

#include <Eigen/Cholesky>

namespace gr::ura {

namespace {

// The channel is fitted as taps from this many samples before the strongest path. They take in a
// twentieth of the beacon's noise.
constexpr int early_taps = 14;
constexpr int fitted_taps = 54;
// Nulls deeper than this share of the mean power are not filled.
constexpr double deepest_null = 1e-3;

using matrix = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

matrix tap_responses(symbol_shape symbol)
{
    const int below = symbol.subcarriers / 2;
    return matrix::NullaryExpr(symbol.subcarriers, fitted_taps, [&](long subcarrier, long tap) {
        return std::polar(1.0, -two_pi * double((subcarrier - below) * (tap - early_taps)) /
                                   symbol.body);
    });
}

//! The least-squares fit of taps to the beacon's subcarriers. The guard bands make it need a ridge.
struct tap_fit {
    matrix responses = tap_responses(air_format::marker);
    Eigen::LLT<matrix> normal{ responses.adjoint().lazyProduct(responses) +
                               1e-3 * matrix::Identity(fitted_taps, fitted_taps) };
};

} // namespace

equaliser::equaliser(symbol_shape slot) : d_markers(air_format::marker), d_weights(slot.subcarriers)
{
    const matrix responses = tap_responses(slot);
    d_responses.assign(responses.data(), responses.data() + responses.size());
}

std::span<const sample> equaliser::weights(const received_view& from, const air_timing& timing)
{
    static const tap_fit fit;
    Eigen::VectorXcd seen = Eigen::VectorXcd::Zero(air_format::marker.subcarriers);
    for (const auto& [which, start] : { std::pair(marker::up, air_format::up_start),
                                        { marker::down, air_format::down_start } }) {
        const auto entries = d_markers.demodulate(from, timing.position(start), early_taps);
        for (int k = 0; k < air_format::marker.subcarriers; k++) {
            seen[k] += std::complex<double>(entries[k] * std::conj(marker_entries(which)[k]));
        }
    }
    seen.stableNormalize();
    const Eigen::VectorXcd taps = fit.normal.solve(fit.responses.adjoint() * seen);
    // The two symbols were added, which halved the noise beside the signal.
    const double noise = (2 * (seen - fit.responses * taps).squaredNorm() + deepest_null) /
                         air_format::marker.subcarriers;

    double power = 0;
    for (size_t n = 0; n < d_weights.size(); n++) {
        sample response = 0;
        for (int tap = 0; tap < fitted_taps; tap++) {
            response += d_responses[n * fitted_taps + tap] * sample(taps[tap]);
        }
        d_weights[n] = std::conj(response) / float(std::norm(response) + noise);
        power += std::norm(d_weights[n]) / double(d_weights.size());
    }
    for (sample& weight : d_weights) {
        weight = power > 0 ? weight / float(std::sqrt(power)) : 1;
    }
    return d_weights;
}

} // namespace gr::ura
