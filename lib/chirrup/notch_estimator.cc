// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/notch_estimator.h"

#include <Eigen/Core>

#include <bit>

namespace gr::ura {

namespace {

// The estimate is renewed each time that the users double, within this range. Later users would
// change it by under a tenth.
constexpr int fewest_notch_users = 4;
constexpr int most_notch_users = 32;
// A notch lies under this share of the highest block by so many standard errors. With 0.8 and 6,
// the shallow notch of a LoRa channel at the centre went unnoticed, and cost a tenth of the users.
constexpr float notch_depth = 0.85F;
constexpr float notch_errors = 4;

} // namespace

std::optional<delay_prior::envelope>
notch_estimator::add(std::span<const delay_prior::response> responses)
{
    using block_array = Eigen::Array<float, delay_prior::blocks, 1>;
    block_array powers = block_array::Constant(1e-20F);
    for (const delay_prior::response& each : responses) {
        powers += Eigen::Array<sample, delay_prior::blocks, 1>::Map(each.data()).abs2();
    }
    const block_array magnitudes = powers.sqrt() / powers.sqrt().mean();
    auto sums = block_array::Map(d_sums.data());
    auto squares = block_array::Map(d_squares.data());
    sums += magnitudes;
    squares += magnitudes.square();
    d_count++;
    if (d_count < fewest_notch_users || d_count > most_notch_users ||
        !std::has_single_bit(unsigned(d_count))) {
        return std::nullopt;
    }
    // A few users tell their scatter only roughly, so all blocks share one estimate of it.
    const block_array means = sums / float(d_count);
    const float variance = (squares / float(d_count) - means.square()).mean();
    const float error = std::sqrt(std::max(variance, 0.0F) / float(d_count - 1));
    if (!(means.minCoeff() + notch_errors * error < notch_depth * means.maxCoeff())) {
        return std::nullopt;
    }
    delay_prior::envelope filter;
    block_array::Map(filter.data()) = means;
    return filter;
}

} // namespace gr::ura
