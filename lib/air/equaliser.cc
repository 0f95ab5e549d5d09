// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/air/equaliser.h>

#include <Eigen/Cholesky>

#include <algorithm>

namespace gr::ura {

namespace {

// The channel is fitted as taps from this many samples before the strongest path.
constexpr int early_taps = 14;
constexpr int fitted_taps = 54;
// A tap is kept if it explains this many times the noise. Among 54, noise alone gives one in a
// period of 150.
constexpr double least_tap_evidence = 9;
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
    matrix responses = tap_responses(air_format::sync_shape);
    matrix gram = responses.adjoint().lazyProduct(responses) +
                  1e-3 * matrix::Identity(fitted_taps, fitted_taps);
    Eigen::LLT<matrix> normal{ gram };

    //! The same fit, to the other subcarriers alone.
    tap_fit without(std::span<const int> subcarriers) const
    {
        tap_fit rest = *this;
        for (const int each : subcarriers) {
            rest.gram -= responses.row(each).adjoint().lazyProduct(responses.row(each));
        }
        rest.normal.compute(rest.gram);
        return rest;
    }

    //! The energy that all the taps together explain, given each one's correlation.
    double explained(const Eigen::VectorXcd& correlations) const
    {
        return correlations.dot(normal.solve(correlations)).real();
    }
};

//! The taps that stand out from the noise, by forward selection. The strongest is always one.
std::vector<long> significant_taps(matrix gram, Eigen::VectorXcd correlations, double noise)
{
    std::vector<long> chosen;
    while (chosen.size() < fitted_taps) {
        Eigen::VectorXd gains = correlations.cwiseAbs2().cwiseQuotient(gram.diagonal().real());
        std::ranges::for_each(chosen, [&](long tap) { gains[tap] = -1; });
        long best = 0;
        if (!(gains.maxCoeff(&best) > least_tap_evidence * noise) && !chosen.empty()) {
            break;
        }
        chosen.push_back(best);
        // The other taps keep only what this one cannot explain.
        const Eigen::VectorXcd along = gram.col(best) / gram(best, best).real();
        correlations -= along * std::complex<double>(correlations[best]);
        gram -= along.lazyProduct(gram.row(best)).eval();
    }
    return chosen;
}

} // namespace

equaliser::equaliser(symbol_shape slot)
    : d_sync_symbols(air_format::sync_shape),
      d_to_taps(air_format::sync_shape.body, simd::fourier::inverse),
      d_weights(slot.subcarriers)
{
    const matrix responses = tap_responses(slot);
    d_responses.assign(responses.data(), responses.data() + responses.size());
}

std::span<const sample> equaliser::weights(const received_view& from,
                                           const air_timing& timing,
                                           std::span<const int> excised)
{
    constexpr int all_subcarriers = air_format::sync_shape.subcarriers;
    const long subcarriers = all_subcarriers - std::ssize(excised);
    if (subcarriers < 2L * fitted_taps) {
        std::ranges::fill(d_weights, 1);
        return d_weights;
    }
    static const tap_fit whole_band;
    const auto rest = excised.empty() ? std::nullopt : std::optional(whole_band.without(excised));
    const tap_fit& fit = rest ? *rest : whole_band;
    const auto channel_of = [&](sync_symbol which, int start) -> Eigen::VectorXcf {
        const auto entries = d_sync_symbols.demodulate(from, timing.position(start), early_taps);
        std::ranges::for_each(excised, [&](int each) { entries[each] = 0; });
        return Eigen::ArrayXcf::Map(entries.data(), all_subcarriers) *
               Eigen::ArrayXcf::Map(sync_entries(which).data(), all_subcarriers).conjugate();
    };
    const Eigen::VectorXcf up = channel_of(sync_symbol::up, air_format::up_start);
    const Eigen::VectorXcf down = channel_of(sync_symbol::down, air_format::down_start);
    const double size = (up + down).cast<std::complex<double>>().norm() + 1e-30;
    // Each tap's correlation with a channel is one point of the channel's inverse DFT.
    const auto correlations_of = [&](const Eigen::VectorXcf& channel) {
        constexpr int below = all_subcarriers / 2;
        const auto input = d_to_taps.input();
        std::copy_n(channel.data(), below, input.end() - below);
        std::copy(channel.begin() + below, channel.end(), input.begin());
        const auto response = d_to_taps.run();
        return Eigen::VectorXcd(Eigen::VectorXcd::NullaryExpr(fitted_taps, [&](long tap) {
            const size_t delay = (tap - early_taps + response.size()) % response.size();
            return std::complex<double>(response[delay]) / size;
        }));
    };
    const Eigen::VectorXcd seen = correlations_of(up + down);
    const double unexplained = std::max(0.0, 1 - fit.explained(seen));
    // Phase noise looks like multipath in a chirp, but unlike multipath it differs between the two.
    const double disagreement = fit.explained(correlations_of(up - down));
    const std::vector<long> chosen = significant_taps(
        fit.gram, seen,
        std::max(unexplained / double(subcarriers - fitted_taps), disagreement / fitted_taps));
    const Eigen::VectorXcd taps = matrix(fit.gram(chosen, chosen)).llt().solve(seen(chosen));
    // The two symbols were added, which halved the noise beside the signal.
    const double noise = (2 * unexplained + deepest_null) / double(subcarriers);

    double power = 0;
    for (size_t n = 0; n < d_weights.size(); n++) {
        sample response = 0;
        for (long i = 0; i < taps.size(); i++) {
            response += d_responses[n * fitted_taps + chosen[i]] * sample(taps[i]);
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
