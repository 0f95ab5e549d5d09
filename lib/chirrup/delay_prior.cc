// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/delay_prior.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace gr::ura {

namespace {

struct exponential_profile {
    //! In samples of a slot: the time constant, and how long before the response's own mean delay
    //! the paths begin.
    double decay;
    double lead;
};

// At 1 MS/s the three decays are about those of EPA, Veh-A and ETU. The leads of each are spaced
// so that a path loses little by falling between two.
constexpr std::array<exponential_profile, 9> exponential_profiles{ { { 0.04, 0.04 },
                                                                     { 0.35, 0.2 },
                                                                     { 0.35, 0.5 },
                                                                     { 0.35, 0.9 },
                                                                     { 1, 0.3 },
                                                                     { 1, 0.8 },
                                                                     { 1, 1.4 },
                                                                     { 1, 2.1 },
                                                                     { 1, 2.9 } } };
// Weaker eigenvectors are left out. The longest decay then keeps eight.
constexpr double least_eigenvalue = 5e-4;

} // namespace

delay_prior::delay_prior()
{
    using matrix = Eigen::Matrix<std::complex<double>, blocks, blocks>;
    for (const exponential_profile& each : exponential_profiles) {
        const Eigen::SelfAdjointEigenSolver<matrix> solver(matrix::NullaryExpr([&](long i, long j) {
            const double angle = two_pi * double(i - j) / blocks;
            return std::polar(1.0 / blocks, angle * each.lead) /
                   std::complex<double>(1, angle * each.decay);
        }));
        profile& made = d_profiles.emplace_back();
        for (long k = blocks - 1; k >= 0 && solver.eigenvalues()[k] > least_eigenvalue; k--) {
            made.shares.push_back(float(solver.eigenvalues()[k]));
            std::ranges::transform(solver.eigenvectors().col(k),
                                   made.directions.emplace_back().begin(),
                                   [](std::complex<double> x) { return sample(std::conj(x)); });
        }
    }
}

void delay_prior::expect(float snr)
{
    for (profile& each : d_profiles) {
        each.gains.clear();
        each.complexity = 0;
        for (const float share : each.shares) {
            each.gains.push_back(share * snr / (1 + share * snr));
            each.complexity += std::log1p(share * snr);
        }
    }
}

float delay_prior::log_likelihood(std::span<const response> responses) const
{
    using vector = Eigen::Map<const Eigen::Matrix<sample, blocks, 1>>;
    float best = -INFINITY;
    for (const profile& each : d_profiles) {
        float sum = 0;
        for (const response& seen : responses) {
            sum -= each.complexity;
            for (size_t k = 0; k < each.gains.size(); k++) {
                sum +=
                    each.gains[k] *
                    std::norm(
                        vector(each.directions[k].data()).cwiseProduct(vector(seen.data())).sum());
            }
        }
        best = std::max(best, sum);
    }
    return best;
}

} // namespace gr::ura
