// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/uneven_noise.h"
#include <gnuradio/ura/core/statistics.h>

namespace gr::ura::sparse {

namespace {

// A steady level is the mean over all symbols and this many subcarriers either way. In noise its
// power scatters by 12%, and it is believed from three times that.
constexpr long steady_reach = 2;
constexpr float least_steady_factor = 1.4F;
// One symbol's level is the mean over this many either way. Its power scatters by 35%, and it is
// believed where it differs from the steady level by this factor.
constexpr long brief_reach = 4;
constexpr float least_brief_factor = 2.5F;
// The usual level is this quantile of the steady ones, so a neighbour may cover half of the band.
constexpr double usual_rank = 0.35;

//! The mean of the rows within `reach` of each.
Eigen::ArrayXXf moving_mean(const Eigen::ArrayXXf& values, long reach)
{
    Eigen::ArrayXXf sums = values;
    Eigen::ArrayXf counts = Eigen::ArrayXf::Ones(values.rows());
    for (long shift = 1; shift <= reach; shift++) {
        const long rows = values.rows() - shift;
        sums.topRows(rows) += values.bottomRows(rows);
        sums.bottomRows(rows) += values.topRows(rows);
        counts.head(rows) += 1;
        counts.tail(rows) += 1;
    }
    return sums.colwise() / counts;
}

} // namespace

cell_map noise_factors(const cell_map& relative_powers)
{
    // Amplitudes are averaged, which a single strong cell moves far less than it would powers.
    const cell_map amplitudes = relative_powers.sqrt();
    Eigen::ArrayXf steady = moving_mean(amplitudes.rowwise().mean(), steady_reach).square();
    Eigen::ArrayXf sorted = steady;
    const float usual = quantile({ sorted.data(), size_t(sorted.size()) }, usual_rank) + 1e-30F;
    const cell_map lasting = (steady > least_steady_factor * usual)
                                 .select(steady / usual, 1)
                                 .replicate(1, relative_powers.cols());
    const cell_map brief = (moving_mean(amplitudes, brief_reach).square() / usual).max(1);
    return (brief.max(lasting) > least_brief_factor * brief.min(lasting)).select(brief, lasting);
}

} // namespace gr::ura::sparse
