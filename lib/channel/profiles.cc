// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/profiles.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

namespace {

struct delay_profile {
    std::vector<double> delays_ns;
    std::vector<double> powers_db;
};

//! EPA and ETU are from 3GPP TS 36.104 annex B.2, and Veh-A is from ITU-R M.1225.
delay_profile profile_named(const std::string& name)
{
    const delay_profile epa{ { 0, 30, 70, 90, 110, 190, 410 },
                             { 0, -1, -2, -3, -8, -17.2, -20.8 } };
    const delay_profile veh_a{ { 0, 310, 710, 1090, 1730, 2510 }, { 0, -1, -9, -10, -15, -20 } };
    const delay_profile etu{ { 0, 50, 120, 200, 230, 500, 1600, 2300, 5000 },
                             { -1, -1, -1, 0, 0, 0, -3, -5, -7 } };
    return choose<delay_profile>(
        "profile", name,
        { { "flat", { { 0 }, { 0 } } }, { "epa", epa }, { "veh-a", veh_a }, { "etu", etu } });
}

} // namespace

std::vector<channel_path> profile_paths(const std::string& profile)
{
    const auto [delays_ns, powers_db] = profile_named(profile);
    double power = 0;
    for (const double each : powers_db) {
        power += from_db(each);
    }
    std::vector<channel_path> paths;
    paths.reserve(delays_ns.size());
    for (size_t tap = 0; tap < delays_ns.size(); tap++) {
        paths.push_back(
            { delays_ns[tap] * 1e-9, 0, float(std::sqrt(from_db(powers_db[tap]) / power)) });
    }
    return paths;
}

} // namespace gr::ura
