// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium.h"

#include <algorithm>
#include <array>
#include <iomanip>
#include <mutex>
#include <sstream>

namespace gr::ura::virtual_radio {

namespace {

constexpr int64_t page_length = 4096;
constexpr int64_t page_count = band_signal::capacity / page_length;
// A further band takes the place of the one that has been silent for longest.
constexpr size_t most_bands = 64;

std::string file_name_of(const std::string& medium_name, const band& where)
{
    std::ostringstream name;
    name << std::setprecision(17) << medium_name << '-' << where.rate << '-' << where.centre;
    return name.str();
}

//! How many of `count` samples from `first` on lie in the first one's page.
size_t within_page(int64_t first, size_t count)
{
    return std::min(count, size_t(page_length - first % page_length));
}

} // namespace

//! The ring reuses a page for a later time by giving it a new number.
struct band_signal::page {
    int64_t number;
    std::array<sample, page_length> samples;
};

band_signal::band_signal(const std::string& medium_name, const band& where)
    : d_file(file_name_of(medium_name, where), page_count * sizeof(page))
{
}

band_signal::page& band_signal::page_at(int64_t index) const
{
    return static_cast<page*>(d_file.memory())[index / page_length % page_count];
}

void band_signal::add(int64_t first, std::span<const sample> samples)
{
    const std::lock_guard lock(d_file);
    while (!samples.empty()) {
        page& here = page_at(first);
        if (here.number != first / page_length) {
            here.samples.fill(0);
            here.number = first / page_length;
        }
        const auto part = samples.first(within_page(first, samples.size()));
        sample* sums = &here.samples[first % page_length];
        std::transform(part.begin(), part.end(), sums, sums, std::plus());
        first += std::ssize(part);
        samples = samples.subspan(part.size());
    }
}

void band_signal::read(int64_t first, std::span<sample> samples) const
{
    while (!samples.empty()) {
        const page& here = page_at(first);
        const auto part = samples.first(within_page(first, samples.size()));
        if (here.number == first / page_length) {
            std::copy_n(&here.samples[first % page_length], part.size(), part.begin());
        } else {
            std::ranges::fill(part, 0);
        }
        first += std::ssize(part);
        samples = samples.subspan(part.size());
    }
}

struct medium::entry {
    band where;
    double until;
};

medium::medium(const std::string& name) : d_file(name + ".bands", most_bands * sizeof(entry)) {}

std::span<medium::entry> medium::entries() const
{
    return { static_cast<entry*>(d_file.memory()), most_bands };
}

void medium::announce(const band& where, double until)
{
    // Announcing a second more than is needed spares nearly all calls the lock.
    constexpr double spare_time = 1;
    const std::span<entry> all = entries();
    if (const auto known = std::ranges::find(all, where, &entry::where);
        known != all.end() && known->until >= until) {
        return;
    }
    const std::lock_guard lock(d_file);
    auto place = std::ranges::find(all, where, &entry::where);
    if (place == all.end()) {
        place = std::ranges::min_element(all, {}, &entry::until);
    }
    *place = { where, std::max(place->until, until + spare_time) };
}

std::vector<band> medium::bands_since(double time) const
{
    std::vector<band> found;
    for (const entry each : entries()) {
        if (each.where.rate > 0 && each.until >= time) {
            found.push_back(each.where);
        }
    }
    return found;
}

} // namespace gr::ura::virtual_radio
