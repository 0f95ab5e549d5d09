// SPDX-License-Identifier: GPL-3.0-or-later
// How the list decoder corrects a word that multipath has made look like another.
#include "chirrup/list_decoder.h"

#include <algorithm>

namespace gr::ura {

namespace {

// A hypothesis is checked when this share of its power is not in one path: once when first fitted,
// and again as its slots clear.
constexpr float dispersed_share = 0.02F;
constexpr int most_checks = 3;
// Hypotheses within this many nats of the likeliest are offered to the parity and the CRC.
constexpr float most_alternative_loss = 40;

} // namespace

bool list_decoder::is_in_doubt(const user_estimate& user) const
{
    if (d_check.width() > 0) {
        return user.crc_penalty > 0;
    }
    float direct = 0;
    for (const user_estimate::replica& replica : user.replicas) {
        for (const auto& antenna : replica.channel) {
            direct += std::norm(antenna[0]);
        }
    }
    return direct < (1 - dispersed_share) * (user.power(0) + user.power(1));
}

std::span<const chirp_hypothesis> list_decoder::hypotheses_of(uint32_t index)
{
    // Under a wrong hypothesis, the chirps that were subtracted to make up for it hold part of the
    // word.
    std::vector<uint32_t> parts{ index };
    for (const user_estimate::replica& replica : d_users[index].replicas) {
        for (const occupant& each : d_occupants[replica.where.slot]) {
            if (std::ranges::count(parts, each.user) == 0 &&
                are_near_copies(replica.where, d_users[each.user].replicas[each.replica].where)) {
                parts.push_back(each.user);
            }
        }
    }
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.restore(d_users[each]); });
    const auto ranked = d_multipath.rank(d_users[index], d_residuals, true);
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.subtract(d_users[each]); });
    return ranked;
}

void list_decoder::replace(uint32_t index, const chirp_hypothesis& hypothesis, int multipath_checks)
{
    const uint32_t slot = d_users[index].replicas[0].where.slot;
    const placement wrong = d_users[index].replicas[0].where;
    for (const occupant& each : std::vector(d_occupants[slot])) {
        const user_estimate& other = d_users[each.user];
        if (each.user == index || (other.multipath_checks < most_checks &&
                                   are_near_copies(wrong, other.replicas[each.replica].where))) {
            put_back(each.user);
        }
    }
    evaluate(d_candidate, { hypothesis.chirp, slot }, hypothesis.delay);
    d_candidate.multipath_checks = multipath_checks;
    accept();
}

bool list_decoder::correct_multipath(uint32_t index)
{
    user_estimate& user = d_users[index];
    if (user.multipath_checks >= most_checks || !is_in_doubt(user) || is_duplicate(index)) {
        return false;
    }
    user.multipath_checks++;
    const placement present = user.replicas[0].where;
    auto ranked = hypotheses_of(index);
    if (user.multipath_checks == 1 && d_multipath.learn_notch()) {
        for (uint32_t slot = 0; slot < d_occupants.size(); slot++) {
            for (const occupant& each : d_occupants[slot]) {
                int& checks = d_users[each.user].multipath_checks;
                checks = std::min(checks, 1);
                reschedule(slot);
            }
        }
        ranked = hypotheses_of(index);
    }
    const auto best = std::ranges::find_if(ranked, [&](const chirp_hypothesis& each) {
        return passes_check({ each.chirp, present.slot });
    });
    const float present_loss =
        std::ranges::find(ranked, present.chirp, &chirp_hypothesis::chirp)->loss;
    if (best == ranked.end() || (user.crc_penalty == 0 && present_loss - best->loss < hysteresis)) {
        return false;
    }
    replace(index, chirp_hypothesis(*best), user.multipath_checks);
    return true;
}

std::vector<alternative> list_decoder::alternatives()
{
    std::vector<alternative> alternatives;
    for (uint32_t entry = 0; entry < d_reported.size(); entry++) {
        const placement present = d_users[d_reported[entry]].replicas[0].where;
        if (!is_in_doubt(d_users[d_reported[entry]])) {
            continue;
        }
        const auto ranked = hypotheses_of(d_reported[entry]);
        for (const chirp_hypothesis& each :
             ranked.first(std::min<size_t>(hypothesis_count, ranked.size()))) {
            if (each.chirp != present.chirp && each.loss < most_alternative_loss) {
                alternatives.push_back({ entry, { each.chirp, present.slot }, each.delay });
            }
        }
    }
    return alternatives;
}

patch_result list_decoder::resume(std::span<const alternative> corrections, effort level)
{
    // Replacing one user may free the place of another, so each is checked first.
    std::vector<placement> expected;
    for (const alternative& each : corrections) {
        expected.push_back(d_users[d_reported[each.entry]].replicas[0].where);
    }
    for (size_t i = 0; i < corrections.size(); i++) {
        const uint32_t index = d_reported[corrections[i].entry];
        if (std::ranges::count(d_unused, index) == 0 &&
            d_users[index].replicas[0].where == expected[i]) {
            replace(index, { corrections[i].where.chirp, corrections[i].delay, 0 }, most_checks);
        }
    }
    return finish(level);
}

} // namespace gr::ura
