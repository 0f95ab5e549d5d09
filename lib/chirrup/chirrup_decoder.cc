// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/chirrup_decoder.h"
#include "chirrup/list_decoder.h"
#include "chirrup/paper_decoder.h"
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <set>

namespace gr::ura {

namespace {
// The highest SNR that is reported. Beyond it the only noise is rounding.
constexpr double highest_snr = 1e10;
// By effort: how often the patches may go on after the parity has chosen among alternative
// hypotheses.
constexpr std::array<int, 3> most_resumptions{ 1, 2, 4 };
// Alternatives are evaluated if at most this many false messages a frame can be expected of them.
constexpr double false_alternatives = 1e-3;
// A slot of 256 samples carries 16 to 22 users. From half of that they are a crowd.
constexpr float crowd_load_share = 8.0F / 256;
} // namespace

chirrup_decoder::chirrup_decoder(std::shared_ptr<const chirrup_code> code,
                                 const decoder_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_frame(size_t(options.antennas) * d_code->frame_length())
{
    // A delay of a quarter of a slot turns every chirp exactly into another.
    require_range("max_delay", options.max_delay, 0, d_code->slot_length() / 8);
    const bool is_paper =
        choose<bool>("method", options.method, { { "list", false }, { "paper", true } });
    // A CRC can vet single chirps only where one chirp holds the whole message.
    const crc check = d_code->patch_count() == 1 ? d_code->check() : crc(0);
    // Only under delays is a patch taken up again, and so needs a decoder of its own.
    for (int patch = 0; patch < (options.max_delay > 0 ? d_code->patch_count() : 1); patch++) {
        if (is_paper) {
            d_patch_decoders.push_back(std::make_unique<paper_decoder>(d_code->format(), options));
        } else {
            d_patch_decoders.push_back(
                std::make_unique<list_decoder>(d_code->format(), check, options));
        }
    }
}

std::vector<patch_result> chirrup_decoder::decode_patches(effort level)
{
    // Most of the time goes into wide searches that find nothing. Every message needs a fragment of
    // the first patch, so once all of those are joined, such searches of the others cannot add one.
    const bool defers =
        level == effort::normal && d_patch_decoders.size() > 1 && d_options.method == "list";
    const size_t patch_length = d_code->frame_length() / d_code->patch_count();
    std::vector<patch_result> patches;
    for (size_t patch = 0; patch < size_t(d_code->patch_count()); patch++) {
        patches.push_back(d_patch_decoders[patch % d_patch_decoders.size()]->decode(
            { &d_frame[patch * patch_length], size_t(d_code->frame_length()) },
            defers && patch > 0 ? effort::fast : level));
    }
    if (bool capped = false; defers && join(patches, capped).size() < patches[0].fragments.size()) {
        for (size_t patch = 1; patch < patches.size(); patch++) {
            patches[patch] = d_patch_decoders[patch]->deepen(level);
        }
    }
    return patches;
}

frame_result chirrup_decoder::decode(std::span<const sample> frame, effort level)
{
    require(frame.size() == d_frame.size(), "a frame must have ", d_options.antennas, " x ",
            d_code->frame_length(), " samples, not ", frame.size());
    const patch_format& format = d_code->format();
    const double scale = condition(frame, format.slot_length(), d_options.gain, d_frame);

    std::vector<patch_result> patches = decode_patches(level);
    for (int round = 0; round < most_resumptions.at(size_t(level)) && correct(patches, level);
         round++) {
    }

    frame_result result;
    result.slot_load.resize(d_code->slot_count());
    std::vector<float> left;
    std::vector<float> found(d_code->slot_count());
    for (const patch_result& patch : patches) {
        result.capped = result.capped || patch.capped;
        for (const fragment& each : patch.fragments) {
            for (const uint32_t slot : { each.primary.slot, format.twin_of(each.primary).slot }) {
                result.slot_load[left.size() + slot]++;
                found[left.size() + slot] += each.power;
            }
        }
        left.insert(left.end(), patch.residual_power.begin(), patch.residual_power.end());
    }
    const leftover rest = judge_leftover(left, found, patches[0].dimensions,
                                         crowd_load_share * float(format.slot_length()));
    result.unresolved = rest != leftover::noise;
    result.overloaded = rest == leftover::crowd;
    const float noise = quantile(left, 0.5);
    result.noise_power = noise * scale * scale;

    for (tree_code::path& path : join(patches, result.capped)) {
        result.detections.push_back(describe(path, patches, scale, noise));
    }
    settle(result.detections, d_options.max_users);
    return result;
}

bool chirrup_decoder::correct(std::vector<patch_result>& patches, effort level)
{
    if (std::ranges::all_of(patches,
                            [](const patch_result& each) { return each.alternatives.empty(); })) {
        return false;
    }
    // Fragments that make a message as they are take no part.
    bool capped = false;
    std::vector<std::set<uint32_t>> settled(patches.size());
    for (const tree_code::path& path : join(patches, capped)) {
        for (size_t patch = 0; patch < patches.size(); patch++) {
            settled[patch].insert(path.entries[patch]);
        }
    }
    std::vector<std::vector<alternative>> open(patches.size());
    std::vector<std::vector<bit_vector>> lists(patches.size());
    double chances = std::exp2(-d_code->check().width());
    for (size_t patch = 0; patch < patches.size(); patch++) {
        for (uint32_t entry = 0; entry < patches[patch].fragments.size(); entry++) {
            open[patch].push_back({ entry, patches[patch].fragments[entry].primary, NAN });
        }
        std::ranges::copy(patches[patch].alternatives, std::back_inserter(open[patch]));
        std::erase_if(open[patch],
                      [&](const alternative& each) { return settled[patch].contains(each.entry); });
        for (const alternative& each : open[patch]) {
            d_code->format().read(each.where, lists[patch].emplace_back());
        }
        chances *= double(lists[patch].size()) * std::exp2(-d_code->tree().parity_bits()[patch]);
    }
    if (chances > false_alternatives) {
        return false;
    }
    std::vector<std::vector<alternative>> corrections(patches.size());
    for (const tree_code::path& path : d_code->tree().join(lists, capped)) {
        for (size_t patch = 0; patch < patches.size() && d_code->check().passes(path.message);
             patch++) {
            // A fragment's own hypothesis has no delay here, and needs no correction.
            if (const alternative& chosen = open[patch][path.entries[patch]];
                !std::isnan(chosen.delay)) {
                corrections[patch].push_back(chosen);
            }
        }
    }
    bool corrected = false;
    for (size_t patch = 0; patch < patches.size(); patch++) {
        if (!corrections[patch].empty()) {
            patches[patch] = d_patch_decoders[patch]->resume(corrections[patch], level);
            corrected = true;
        }
    }
    return corrected;
}

std::vector<tree_code::path> chirrup_decoder::join(const std::vector<patch_result>& patches,
                                                   bool& capped) const
{
    std::vector<std::vector<bit_vector>> lists;
    for (const patch_result& patch : patches) {
        auto& list = lists.emplace_back(patch.fragments.size());
        for (size_t i = 0; i < list.size(); i++) {
            d_code->format().read(patch.fragments[i].primary, list[i]);
        }
    }
    std::vector<tree_code::path> paths = d_code->tree().join(lists, capped);
    std::erase_if(paths, [&](const auto& path) { return !d_code->check().passes(path.message); });
    if (d_options.method == "paper") {
        paths.resize(std::min<size_t>(paths.size(), d_options.max_users.value_or(max_frame_users)));
    } else if (patches.size() > 1) {
        keep_unambiguous(paths);
    }
    return paths;
}

detection chirrup_decoder::describe(tree_code::path& path,
                                    const std::vector<patch_result>& patches,
                                    double scale,
                                    double noise) const
{
    detection found{ std::move(path.message),
                     patches[0].fragments[path.entries[0]].gain * float(scale) };
    found.bits.resize(d_code->message_bits());
    if (d_code->parameters().scramble) {
        descramble(found.bits);
    }
    double power = 0;
    for (size_t patch = 0; patch < patches.size(); patch++) {
        const fragment& each = patches[patch].fragments[path.entries[patch]];
        power += each.power / double(patches.size());
        found.delay += each.delay / float(patches.size());
    }
    found.snr_db = float(to_db(power / std::max(noise, power / highest_snr)));
    return found;
}

} // namespace gr::ura
