// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/channel_smoother.h"
#include <gnuradio/ura/numerics/fourier.h>

#include <boost/math/special_functions/bessel.hpp>

namespace gr::ura::sparse {

namespace {

constexpr size_t band = subframe::subcarriers;
// Mean distances of paths from the centre, in samples. The first is for one path whose delay is a
// little off. At 1 MS/s, EPA has about 0.04, Veh-A 0.25 and ETU 0.6.
constexpr std::array<double, 5> spreads{ 0.02, 0.08, 0.2, 0.5, 1.3 };
constexpr double farthest_path = 4.5;
// Boost would otherwise work in long double, which is slow.
const boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;

} // namespace

channel_smoother::channel_smoother() : d_ramp(2 * band), d_work(2 * band)
{
    d_polynomials.add_polynomials(0, terms);
    for (const double spread : spreads) {
        // A path that lies d samples off has the share (2t + 1) j_t(pi d)^2 in the term t.
        term_array shares = term_array::Zero();
        for (double d = spread / 8; d < std::min(farthest_path, 12 * spread); d += spread / 4) {
            for (int t = 0; t < terms; t++) {
                const double bessel = boost::math::sph_bessel(t, std::numbers::pi * d, in_double);
                shares[t] += float(std::exp(-d / spread) * (2 * t + 1) * std::norm(bessel));
            }
        }
        d_profiles.emplace_back(shares / shares.sum());
    }
}

channel_smoother::fit channel_smoother::smooth(Eigen::ArrayXXcf& channel, float delay, float noise)
{
    const auto antennas = float(channel.cols());
    Eigen::Array<sample, terms, Eigen::Dynamic> weights(terms, channel.cols());
    simd::delay_response(delay, band, d_ramp.data());
    for (Eigen::Index antenna = 0; antenna < channel.cols(); antenna++) {
        simd::split(&channel(0, antenna), band, d_work.data());
        simd::multiply_conjugate(d_ramp.data(), d_work.data(), d_work.data(), band);
        d_polynomials.correlate_all(d_work.data(), { &weights(0, antenna), terms });
    }
    weights /= float(band);

    const term_array energies = weights.abs2().rowwise().sum() / noise;
    fit best{ -INFINITY, 0, delay };
    term_array wiener = term_array::Zero();
    for (const term_array& shares : d_profiles) {
        // The power is judged by the terms that hold most of it.
        const term_array leading = (8 * shares / shares[0]).min(1);
        const float snr =
            std::max(1.0F, (leading * (energies / antennas - 1)).sum() / (leading * shares).sum());
        const term_array gains = snr * shares / (1 + snr * shares);
        const float evidence = (gains * energies - antennas * (1 + snr * shares).log()).sum();
        if (evidence > best.evidence) {
            best = { evidence, noise * gains.sum(), delay };
            wiener = gains;
        }
    }

    // A term under this Wiener gain lies 17 dB under the noise, and dropping it saves its row of
    // the sum.
    constexpr float least_gain = 0.02F;
    for (Eigen::Index antenna = 0; antenna < channel.cols(); antenna++) {
        weights.col(antenna) *= (wiener > least_gain).select(wiener, 0).cast<sample>();
        d_polynomials.combine({ &weights(0, antenna), terms }, d_work.data());
        simd::multiply(d_ramp.data(), d_work.data(), d_work.data(), band);
        simd::interleave(d_work.data(), band, &channel(0, antenna));
    }
    const sample phase_step =
        (channel.topRows(band - 1) * channel.bottomRows(band - 1).conjugate()).sum();
    if (phase_step != sample()) {
        best.delay = std::arg(phase_step) * float(band / two_pi);
    }
    return best;
}

} // namespace gr::ura::sparse
