// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/multipath_corrector.h"

namespace gr::ura {

namespace {

// A hypothesis is checked when this share of its power is not in one path: once when first fitted,
// and again as its slots clear.
constexpr float dispersed_share = 0.02F;
constexpr int most_checks = 3;
// Hypotheses within this many nats of the likeliest are offered to the parity and the CRC.
constexpr float most_alternative_loss = 40;

} // namespace

multipath_corrector::multipath_corrector(residuals& slots,
                                         slot_schedule& schedule,
                                         subtracted_users& users,
                                         user_proposer& proposer,
                                         multipath_resolver& resolver)
    : d_residuals(slots),
      d_schedule(schedule),
      d_users(users),
      d_proposer(proposer),
      d_resolver(resolver)
{
}

bool multipath_corrector::is_in_doubt(const user_estimate& user) const
{
    if (d_proposer.has_check()) {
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

std::span<const chirp_hypothesis> multipath_corrector::hypotheses_of(uint32_t index)
{
    // Under a wrong hypothesis, the chirps that were subtracted to make up for it hold part of the
    // word.
    std::vector<uint32_t> parts{ index };
    for (const user_estimate::replica& replica : d_users[index].replicas) {
        for (const auto& each : d_users.in_slot(replica.where.slot)) {
            if (std::ranges::count(parts, each.user) == 0 &&
                d_users.is_near_copy(each, replica.where)) {
                parts.push_back(each.user);
            }
        }
    }
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.restore(d_users[each]); });
    const auto ranked = d_resolver.rank(d_users[index], d_residuals, true);
    std::ranges::for_each(parts, [&](uint32_t each) { d_residuals.subtract(d_users[each]); });
    return ranked;
}

void multipath_corrector::replace(uint32_t index, chirp_hypothesis hypothesis, int multipath_checks)
{
    const placement wrong = d_users[index].replicas[0].where;
    for (const auto& each : std::vector(d_users.in_slot(wrong.slot))) {
        if (each.user == index || (d_users[each.user].multipath_checks < most_checks &&
                                   d_users.is_near_copy(each, wrong))) {
            d_users.put_back(each.user);
        }
    }
    user_estimate& user = d_proposer.user_of(hypothesis, wrong.slot);
    user.multipath_checks = multipath_checks;
    d_users.subtract(user);
}

void multipath_corrector::reopen_checks()
{
    for (uint32_t slot = 0; slot < d_users.slot_count(); slot++) {
        for (const auto& each : d_users.in_slot(slot)) {
            int& checks = d_users[each.user].multipath_checks;
            checks = std::min(checks, 1);
            d_schedule.mark_changed(slot);
        }
    }
}

bool multipath_corrector::correct(uint32_t index)
{
    user_estimate& user = d_users[index];
    if (user.multipath_checks >= most_checks || !is_in_doubt(user) || d_users.is_duplicate(index)) {
        return false;
    }
    user.multipath_checks++;
    const placement present = user.replicas[0].where;
    auto ranked = hypotheses_of(index);
    if (user.multipath_checks == 1 && d_resolver.learn_notch()) {
        reopen_checks();
        ranked = hypotheses_of(index);
    }
    const auto best = std::ranges::find_if(ranked, [&](const chirp_hypothesis& each) {
        return d_proposer.passes_check({ each.chirp, present.slot });
    });
    const float present_loss =
        std::ranges::find(ranked, present.chirp, &chirp_hypothesis::chirp)->loss;
    if (best == ranked.end() ||
        (user.crc_penalty == 0 && present_loss - best->loss < subtracted_users::hysteresis)) {
        return false;
    }
    replace(index, *best, user.multipath_checks);
    return true;
}

void multipath_corrector::correct_slot(uint32_t slot)
{
    for (const auto& each : d_users.in_slot(slot)) {
        if (correct(each.user)) {
            return; // The occupants have changed, so the slot will be reviewed again.
        }
    }
}

std::vector<alternative> multipath_corrector::alternatives(std::span<const uint32_t> reported)
{
    std::vector<alternative> alternatives;
    for (uint32_t entry = 0; entry < reported.size(); entry++) {
        const placement present = d_users[reported[entry]].replicas[0].where;
        if (!is_in_doubt(d_users[reported[entry]])) {
            continue;
        }
        const auto ranked = hypotheses_of(reported[entry]);
        for (const chirp_hypothesis& each :
             ranked.first(std::min<size_t>(user_proposer::hypothesis_count, ranked.size()))) {
            if (each.chirp != present.chirp && each.loss < most_alternative_loss) {
                alternatives.push_back({ entry, { each.chirp, present.slot }, each.delay });
            }
        }
    }
    return alternatives;
}

void multipath_corrector::apply(std::span<const alternative> corrections,
                                std::span<const uint32_t> reported)
{
    // Replacing one user may free the place of another, so each is checked first.
    std::vector<placement> expected;
    for (const alternative& each : corrections) {
        expected.push_back(d_users[reported[each.entry]].replicas[0].where);
    }
    for (size_t i = 0; i < corrections.size(); i++) {
        const uint32_t index = reported[corrections[i].entry];
        if (d_users.contains(index) && d_users[index].replicas[0].where == expected[i]) {
            replace(index, { corrections[i].where.chirp, corrections[i].delay, 0 }, most_checks);
        }
    }
}

} // namespace gr::ura
