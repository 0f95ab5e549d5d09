// SPDX-License-Identifier: GPL-3.0-or-later
// The soft symbols and channels of the users who are not decoded yet.
#include "sparse/fading_decoder.h"

#include <Eigen/Cholesky>

namespace gr::ura::sparse {

namespace {

// A pilot with a smaller chance disturbs the others too little to be separated from them.
constexpr float least_sharing_chance = 0.05F;
// Separating q users at a position costs q^3. This many a position, on average, take a second.
constexpr size_t most_sharers = 80;

} // namespace

bool fading_decoder::choose_candidates()
{
    std::vector<const pilot_search::candidate*> pilots;
    for (const pilot_search::candidate& each : d_search.candidates()) {
        if (each.chance > least_sharing_chance) {
            pilots.push_back(&each);
        }
    }
    std::ranges::stable_sort(pilots, std::greater(), [](const auto* each) {
        return each->shrink * each->observed.squaredNorm();
    });
    const size_t room = most_sharers * d_code->columns();
    const bool is_full = pilots.size() > room;
    pilots.resize(std::min(pilots.size(), room));
    d_candidates.clear();
    std::ranges::for_each(d_sharers, &std::vector<uint32_t>::clear);
    float explained = 0;
    for (const auto* pilot : pilots) {
        candidate one{ pilot,
                       d_code->positions_of(pilot->pointer),
                       pilot->shrink / std::sqrt(d_pilot_energy) * pilot->observed,
                       0,
                       std::vector<float>(2 * d_code->rows()),
                       Eigen::VectorXcf::Zero(Eigen::Index(d_code->rows())),
                       Eigen::VectorXcf::Zero(Eigen::Index(d_code->rows())) };
        const float power = one.gains.squaredNorm() / float(d_options.antennas);
        one.error =
            pilot->shrink * d_search.noise() / d_pilot_energy + power * (1 / pilot->chance - 1);
        explained += power + one.error;
        for (const uint32_t position : one.positions) {
            d_sharers[position].push_back(uint32_t(d_candidates.size()));
        }
        d_candidates.push_back(std::move(one));
    }
    // The pilots show the noise best: their residual understates it, and the search's variance
    // overstates it. The data may show more, from users whom the pilots do not, but the users' own
    // power is known only to a few percent.
    constexpr float trusted_share = 0.97F;
    const float left = d_data.squaredNorm() / float(d_data.size());
    d_soft_pilots = d_search.residual();
    const float of_pilots =
        std::sqrt(d_soft_pilots.squaredNorm() / float(d_soft_pilots.size()) * d_search.noise());
    d_noise = std::max({ std::min(of_pilots, left),
                         trusted_share * left - explained / float(d_code->columns()), 1e-5F * left,
                         1e-7F });
    return is_full;
}

void fading_decoder::separate()
{
    const auto count = Eigen::Index(d_candidates.size());
    Eigen::MatrixXcf all(d_options.antennas, count);
    for (Eigen::Index i = 0; i < count; i++) {
        all.col(i) = d_candidates[i].gains;
    }
    // With many antennas, each pair of candidates meets so often that its product is worth keeping.
    const bool keeps_products = d_options.antennas > 8 && count <= 2048;
    const Eigen::MatrixXcf products =
        keeps_products ? (all.adjoint() * all).eval() : Eigen::MatrixXcf();
    d_soft_data = d_data;
    d_variances.setConstant(d_data.cols(), d_noise);
    for (Eigen::Index position = 0; position < d_data.cols(); position++) {
        const std::vector<uint32_t>& sharers = d_sharers[position];
        const auto q = Eigen::Index(sharers.size());
        const size_t row = position / d_code->columns();
        float noise = d_noise;
        for (const uint32_t index : sharers) {
            noise += d_candidates[index].error;
        }
        d_variances[position] = noise;
        if (q == 0) {
            continue;
        }
        const Eigen::MatrixXcf gains = all(Eigen::indexing::all, sharers);
        Eigen::VectorXcf matched = gains.adjoint() * d_data.col(position) / noise;
        Eigen::VectorXf unexplained(q);
        if (d_options.antennas == 1) {
            const float total = noise + gains.squaredNorm();
            matched *= noise / total;
            unexplained =
                (1 - gains.row(0).transpose().cwiseAbs2().array() / total).max(noise / total);
        } else {
            Eigen::MatrixXcf gram = keeps_products ? products(sharers, sharers).eval()
                                                   : (gains.adjoint() * gains).eval();
            gram /= noise;
            gram.diagonal().array() += 1 + 1e-5F * gram.diagonal().real().array();
            Eigen::MatrixXcf root = Eigen::MatrixXcf::Identity(q, q);
            gram.llt().matrixL().solveInPlace(root);
            matched = root.adjoint() * (root * matched).eval();
            unexplained = root.colwise().squaredNorm();
        }
        for (Eigen::Index i = 0; i < q; i++) {
            candidate& one = d_candidates[sharers[i]];
            sample llr = 2 * std::numbers::sqrt2_v<float> *
                         (matched[i] / unexplained[i] - one.biases[Eigen::Index(row)]);
            llr = std::norm(llr) < 1e20F ? llr : 0;
            one.llrs[2 * row] = llr.real();
            one.llrs[2 * row + 1] = llr.imag();
            const sample mean = soft_symbol(llr);
            one.symbols[Eigen::Index(row)] = mean;
            d_soft_data.col(position) -= mean * one.gains;
            d_variances[position] += (1 - std::min(1.0F, std::norm(mean))) *
                                     one.gains.squaredNorm() / float(d_options.antennas);
        }
    }
}

void fading_decoder::refine_channels()
{
    const float pilot_precision = d_pilot_energy / d_search.noise();
    for (candidate& one : d_candidates) {
        if (one.pilot->chance < least_refined_chance) {
            continue;
        }
        const float power = one.gains.squaredNorm() / float(d_options.antennas);
        Eigen::VectorXcf sum = Eigen::VectorXcf::Zero(d_options.antennas);
        float weights = 0;
        float known = 0;
        for (size_t row = 0; row < one.positions.size(); row++) {
            const uint32_t position = one.positions[row];
            const sample mean = one.symbols[Eigen::Index(row)];
            const float weight = 1 / std::max(d_noise, d_variances[position] - one.error -
                                                           (1 - std::norm(mean)) * power);
            sum += weight * std::conj(mean) * d_soft_data.col(position);
            one.biases[Eigen::Index(row)] = weight * mean;
            weights += weight;
            known += weight * std::norm(mean);
        }
        const float prior = d_pilot_energy / one.pilot->power;
        const float precision = prior + pilot_precision + weights;
        one.biases *= float(d_options.antennas) / precision;
        const Eigen::VectorXcf gains =
            (sum + known * one.gains +
             pilot_precision / std::sqrt(d_pilot_energy) * one.pilot->observed) /
            precision;
        const Eigen::VectorXcf change = gains - one.gains;
        for (size_t row = 0; row < one.positions.size(); row++) {
            d_soft_data.col(one.positions[row]) -= one.symbols[Eigen::Index(row)] * change;
        }
        one.gains = gains;
        // Symbols in doubt tell less than their weight.
        one.error = 1 / (prior + pilot_precision + known * known / weights);
    }
}

std::pair<fading_decoder::candidate, float>
fading_decoder::unlikely_candidate(const pilot_search::candidate& pilot) const
{
    // The first step has only the pilot's gains, and each later one refits them to the soft
    // symbols.
    constexpr int steps = 3;
    const auto rows = Eigen::Index(d_code->rows());
    candidate one{ &pilot, d_code->positions_of(pilot.pointer), {},
                   0,      std::vector<float>(2 * rows),        Eigen::VectorXcf::Zero(rows),
                   {} };
    const Eigen::ArrayXf weights = d_variances(one.positions).cwiseInverse();
    const Eigen::MatrixXcf weighted =
        d_soft_data(Eigen::indexing::all, one.positions) * weights.matrix().asDiagonal();
    const float of_pilot = d_pilot_energy / d_search.noise() + d_pilot_energy / pilot.power;
    const float precision = of_pilot + weights.sum();
    const Eigen::VectorXcf first =
        std::sqrt(d_pilot_energy) / d_search.noise() / of_pilot * pilot.observed;
    one.gains = first;
    auto llrs = Eigen::ArrayXcf::Map(reinterpret_cast<sample*>(one.llrs.data()), rows);
    Eigen::ArrayXcf means = Eigen::ArrayXcf::Zero(rows);
    for (int step = 0; step < steps; step++) {
        if (step > 0) {
            means = llrs.unaryExpr([](sample each) { return soft_symbol(each); });
            one.gains = (weighted * means.conjugate().matrix() + of_pilot * first) / precision;
        }
        llrs = 2 * std::numbers::sqrt2_v<float> *
               ((one.gains.adjoint() * weighted).transpose().array() -
                weights * means * (float(d_options.antennas) / precision));
    }
    float presence = std::log(pilot.chance / (1 - pilot.chance)) -
                     one.gains.squaredNorm() * weights.sum() -
                     (one.gains - first).squaredNorm() * of_pilot;
    for (const float llr : one.llrs) {
        presence += log_cosh(llr / 2);
    }
    return { std::move(one), presence };
}

} // namespace gr::ura::sparse
