// SPDX-License-Identifier: GPL-3.0-or-later
// How the list decoder corrects a word that multipath has made look like another.
#include "chirrup/list_decoder.h"

#include <algorithm>

namespace gr::ura {

namespace {

// A reading is checked when this share of its power is not in one path: once when first fitted,
// and again as its slots clear.
constexpr float dispersed_share = 0.02F;
constexpr int most_checks = 3;
// Readings within this many nats of the likeliest are offered to the parity and the CRC.
constexpr float most_rival_loss = 40;

} // namespace

bool list_decoder::is_in_doubt(const arrival& user) const
{
    if (d_check.width() > 0) {
        return user.handicap > 0;
    }
    float direct = 0;
    for (const arrival::side& side : user.sides) {
        for (const auto& antenna : side.channel) {
            direct += std::norm(antenna[0]);
        }
    }
    return direct < (1 - dispersed_share) * (user.power(0) + user.power(1));
}

std::span<const labelling> list_decoder::readings_of(uint32_t index)
{
    // Under a wrong reading, the chirps that were peeled to make up for it hold part of the word.
    std::vector<uint32_t> parts{ index };
    for (const arrival::side& side : d_arrivals[index].sides) {
        for (const member& each : d_members[side.where.slot]) {
            if (std::ranges::count(parts, each.arrival) == 0 &&
                are_lookalikes(side.where, d_arrivals[each.arrival].sides[each.side].where)) {
                parts.push_back(each.arrival);
            }
        }
    }
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.restore(d_arrivals[each]); });
    const auto ranked = d_relabeller.rank(d_arrivals[index], d_residuals, true);
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.subtract(d_arrivals[each]); });
    return ranked;
}

void list_decoder::replace(uint32_t index, const labelling& reading, int checks)
{
    const uint32_t slot = d_arrivals[index].sides[0].where.slot;
    const placement wrong = d_arrivals[index].sides[0].where;
    for (const member& each : std::vector(d_members[slot])) {
        const arrival& other = d_arrivals[each.arrival];
        if (each.arrival == index ||
            (other.checks < most_checks && are_lookalikes(wrong, other.sides[each.side].where))) {
            release(each.arrival);
        }
    }
    weigh(d_candidate, { reading.chirp, slot }, reading.delay);
    d_candidate.checks = checks;
    accept();
}

bool list_decoder::relabel(uint32_t index)
{
    arrival& user = d_arrivals[index];
    if (user.checks >= most_checks || !is_in_doubt(user) || is_shadow(index)) {
        return false;
    }
    user.checks++;
    const placement present = user.sides[0].where;
    const auto ranked = readings_of(index);
    const auto best = std::ranges::find_if(
        ranked, [&](const labelling& each) { return passes_check({ each.chirp, present.slot }); });
    const float present_loss = std::ranges::find(ranked, present.chirp, &labelling::chirp)->loss;
    if (best == ranked.end() || (user.handicap == 0 && present_loss - best->loss < hysteresis)) {
        return false;
    }
    replace(index, labelling(*best), user.checks);
    return true;
}

std::vector<rival> list_decoder::rival_readings()
{
    std::vector<rival> rivals;
    for (uint32_t entry = 0; entry < d_reported.size(); entry++) {
        const placement present = d_arrivals[d_reported[entry]].sides[0].where;
        if (!is_in_doubt(d_arrivals[d_reported[entry]])) {
            continue;
        }
        const auto ranked = readings_of(d_reported[entry]);
        for (const labelling& each : ranked.first(std::min<size_t>(readings, ranked.size()))) {
            if (each.chirp != present.chirp && each.loss < most_rival_loss) {
                rivals.push_back({ entry, { each.chirp, present.slot }, each.delay });
            }
        }
    }
    return rivals;
}

patch_result list_decoder::resume(std::span<const rival> corrections, effort level)
{
    // Replacing one arrival may free the place of another, so each is checked first.
    std::vector<placement> expected;
    for (const rival& each : corrections) {
        expected.push_back(d_arrivals[d_reported[each.entry]].sides[0].where);
    }
    for (size_t i = 0; i < corrections.size(); i++) {
        const uint32_t index = d_reported[corrections[i].entry];
        if (std::ranges::count(d_unused, index) == 0 &&
            d_arrivals[index].sides[0].where == expected[i]) {
            replace(index, { corrections[i].where.chirp, corrections[i].delay, 0 }, most_checks);
        }
    }
    return finish(level);
}

} // namespace gr::ura
