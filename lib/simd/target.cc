// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/target.h>
#include <hwy/targets.h>

namespace gr::ura::simd {

namespace {

std::string name_of(int64_t target)
{
    switch (target) {
    case HWY_AVX3:
        return "avx512";
    case HWY_AVX2:
        return "avx2";
    case HWY_SSE4:
        return "sse4";
    case HWY_SCALAR:
        return "scalar";
    default:
        std::string name = hwy::TargetName(target);
        for (char& letter : name) {
            letter = char(std::tolower(letter));
        }
        return name;
    }
}

//! Read once, before any restriction hides the better ones.
const std::vector<int64_t>& available()
{
    static const std::vector<int64_t> all = hwy::SupportedAndGeneratedTargets();
    return all;
}

} // namespace

std::vector<std::string> targets()
{
    std::vector<std::string> names;
    for (const int64_t each : available()) {
        names.push_back(name_of(each));
    }
    return names;
}

std::string target() { return name_of(hwy::SupportedAndGeneratedTargets().front()); }

void set_target(const std::string& name)
{
    std::string known;
    for (const int64_t each : available()) {
        if (name_of(each) == name) {
            hwy::SetSupportedTargetsForTest(each);
            return;
        }
        known.append(known.empty() ? "" : ", ").append(name_of(each));
    }
    refuse("this processor's SIMD targets are ", known, ", not \"", name, "\"");
}

} // namespace gr::ura::simd
