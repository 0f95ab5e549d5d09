// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse/pattern_search.h"
#include <gnuradio/ura/simd/row_sums.h>

#include <algorithm>
#include <numeric>

namespace gr::ura::sparse {

namespace {

// Patterns with less than these log-odds are no candidates, unless the prior itself is lower.
constexpr float least_log_odds = -6;
constexpr size_t most_candidates = 4000;
// A share under this changes its own pattern's score by too little to compute it again.
constexpr float least_own_share = 0.03F;
// Each round moves the shares this far, since all patterns are updated at once.
constexpr float step = 0.7F;
// In symbol powers: the floor is at least this, and at least this share of the residual's power.
constexpr float least_floor = 0.02F;
constexpr float least_floor_share = 0.1F;

float chance_of(float log_odds) { return log_odds < -20 ? 0 : 1 / (1 + std::exp(-log_odds)); }

//! The log-likelihood ratio of a symbol of either sign, against none.
float presence(float value, float amplitude, float variance)
{
    const float weight = amplitude / variance;
    return log_cosh(weight * value) - weight * amplitude / 2;
}

} // namespace

pattern_search::pattern_search(const sparse_polar_code& code)
    : d_code(code),
      d_shares(code.rows() * code.columns()),
      d_stride(2 * code.columns() + simd::row_sum_block),
      d_table(code.rows() * d_stride),
      d_scores(code.groups() * code.columns() + simd::row_sum_block),
      d_old_shares(code.pointers())
{
}

void pattern_search::restart()
{
    d_users.clear();
    d_candidates.clear();
    std::ranges::fill(d_shares, 0);
}

float pattern_search::prior(size_t power_class) const
{
    // There may always be one more user.
    const float patterns = float(d_code.pointers()) / float(d_users.size());
    return std::log(std::clamp(d_users[power_class], 1.0F, patterns / 2) / patterns);
}

void pattern_search::score_all(std::span<const float> residual)
{
    const size_t columns = d_code.columns();
    const size_t classes = d_code.amplitudes().size();
    std::vector<float> sums(columns + simd::row_sum_block);
    for (size_t power_class = 0; power_class < classes; power_class++) {
        const float amplitude = d_code.amplitudes()[power_class];
        for (size_t row = 0; row < d_code.rows(); row++) {
            float* entries = &d_table[row * d_stride];
            const float* values = &residual[row * columns];
            const float* shares = &d_shares[row * columns];
            for (size_t column = 0; column < columns; column++) {
                entries[column] = presence(values[column], amplitude, d_floor + shares[column]);
            }
            std::copy_n(entries, columns, entries + columns);
        }
        for (size_t group = power_class; group < d_code.groups(); group += classes) {
            simd::sum_shifted_rows(d_table.data(), d_stride, d_code.first_columns(group), columns,
                                   sums.data());
            std::copy_n(sums.begin(), columns, &d_scores[group * columns]);
        }
    }
}

float pattern_search::score(const candidate& pattern, std::span<const float> residual) const
{
    const float amplitude = d_code.amplitudes()[d_code.class_of(pattern.pointer)];
    const std::vector<uint32_t> positions = d_code.positions_of(pattern.pointer);
    std::vector<float> values(positions.size());
    std::vector<float> variances(positions.size());
    for (size_t row = 0; row < positions.size(); row++) {
        values[row] = residual[positions[row]];
        variances[row] = variance(positions[row]) - pattern.share;
    }
    std::ranges::transform(values, variances, values.begin(), [=](float value, float variance) {
        return presence(value, amplitude, variance);
    });
    return std::reduce(values.begin(), values.end());
}

void pattern_search::select()
{
    const size_t columns = d_code.columns();
    std::vector<float> users(d_users.size());
    d_candidates.clear();
    for (size_t group = 0; group < d_code.groups(); group++) {
        const size_t power_class = group % users.size();
        const float power = std::norm(d_code.amplitudes()[power_class]);
        const float before = prior(power_class);
        const auto end = uint32_t(std::min<size_t>((group + 1) * columns, d_code.pointers()));
        for (auto pointer = uint32_t(group * columns); pointer < end; pointer++) {
            const float log_odds = before + d_scores[pointer];
            const float chance = chance_of(log_odds);
            users[power_class] += chance;
            if (log_odds > std::min(least_log_odds, before)) {
                d_candidates.push_back(
                    { pointer, log_odds, std::lerp(d_old_shares[pointer], chance * power, step) });
            }
        }
    }
    d_users = users;
    std::ranges::stable_sort(d_candidates, std::greater(), &candidate::log_odds);
    d_candidates.resize(std::min(d_candidates.size(), most_candidates));
}

void pattern_search::update(std::span<const float> residual)
{
    const float power =
        std::transform_reduce(residual.begin(), residual.end(), residual.begin(), 0.0F) /
        float(residual.size());
    const auto set_floor = [&] {
        const float explained =
            std::reduce(d_shares.begin(), d_shares.end()) / float(d_shares.size());
        d_floor = std::max({ power - explained, least_floor_share * power, least_floor });
    };
    set_floor();
    if (d_users.empty()) {
        // The first guess is that users make up a third of the power.
        const size_t classes = d_code.amplitudes().size();
        d_users.assign(classes, power / 3 * float(d_code.columns()) / float(classes));
    }
    score_all(residual);
    std::ranges::fill(d_old_shares, 0);
    for (const candidate& each : d_candidates) {
        d_old_shares[each.pointer] = each.share;
        if (each.share > least_own_share) {
            d_scores[each.pointer] = score(each, residual);
        }
    }
    select();
    std::ranges::fill(d_shares, 0);
    for (candidate& each : d_candidates) {
        each.share = each.share > least_own_share ? each.share : 0;
        if (each.share > 0) {
            for (const uint32_t position : d_code.positions_of(each.pointer)) {
                d_shares[position] += each.share;
            }
        }
    }
    set_floor();
}

void pattern_search::withdraw(candidate& pattern, std::span<const uint32_t> positions)
{
    for (const uint32_t position : positions) {
        d_shares[position] = std::max(0.0F, d_shares[position] - pattern.share);
    }
    pattern.share = 0;
}

} // namespace gr::ura::sparse
