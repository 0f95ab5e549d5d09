// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirrup/chirrup_decoder.h"
#include "chirrup/list_decoder.h"
#include "chirrup/paper_decoder.h"
#include <gnuradio/ura/coding/scrambler.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {
// Reported SNRs stop here, where rounding is all the noise there is.
constexpr double highest_snr = 1e10;
// What is left this far under the users that were found is their own distortion.
constexpr double distortion_share = 3e-3;
} // namespace

chirrup_decoder::chirrup_decoder(std::shared_ptr<const chirrup_code> code,
                                 const decoder_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_frame(size_t(options.antennas) * d_code->frame_length())
{
    // A delay of a quarter of a slot turns every chirp exactly into another.
    require_range("max_delay", options.max_delay, 0, d_code->slot_length() / 8);
    if (choose<bool>("method", options.method, { { "list", false }, { "paper", true } })) {
        d_patch_decoder = std::make_unique<paper_decoder>(d_code->format(), options);
    } else {
        // A CRC can vet single chirps only where one chirp holds the whole message.
        const crc check = d_code->patch_count() == 1 ? d_code->check() : crc(0);
        d_patch_decoder = std::make_unique<list_decoder>(d_code->format(), check, options);
    }
}

frame_result chirrup_decoder::decode(std::span<const sample> frame, effort level)
{
    require(frame.size() == d_frame.size(), "a frame must have ", d_options.antennas, " x ",
            d_code->frame_length(), " samples, not ", frame.size());
    const patch_format& format = d_code->format();
    const double scale = condition(frame, format.slot_length(), d_options.gain, d_frame);

    frame_result result;
    result.slot_load.resize(d_code->slot_count());
    std::vector<patch_result> patches;
    std::vector<float> residual_power;
    double found_power = 0;
    for (int first_slot = 0; first_slot < d_code->slot_count(); first_slot += format.slot_count()) {
        const patch_result& patch = patches.emplace_back(d_patch_decoder->decode(
            { &d_frame[size_t(first_slot) * format.slot_length()], size_t(d_code->frame_length()) },
            level));
        result.capped = result.capped || patch.capped;
        residual_power.insert(residual_power.end(), patch.residual_power.begin(),
                              patch.residual_power.end());
        for (const piece& each : patch.pieces) {
            found_power += 2 * each.power;
            result.slot_load[first_slot + each.primary.slot]++;
            result.slot_load[first_slot + format.twin_of(each.primary).slot]++;
        }
    }
    const power_spread spread = spread_of(residual_power, patches[0].dimensions);
    result.overloaded =
        spread.exceeds_noise &&
        std::reduce(residual_power.begin(), residual_power.end()) > distortion_share * found_power;
    result.noise_power = spread.median * scale * scale;

    for (tree_code::path& path : join(patches, result.capped)) {
        result.detections.push_back(describe(path, patches, scale, spread.median));
    }
    settle(result.detections, d_options.max_users);
    return result;
}

std::vector<tree_code::path> chirrup_decoder::join(const std::vector<patch_result>& patches,
                                                   bool& capped) const
{
    std::vector<std::vector<bit_vector>> lists;
    for (const patch_result& patch : patches) {
        auto& list = lists.emplace_back(patch.pieces.size());
        for (size_t i = 0; i < list.size(); i++) {
            d_code->format().read(patch.pieces[i].primary, list[i]);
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
                     patches[0].pieces[path.entries[0]].gain * float(scale) };
    found.bits.resize(d_code->message_bits());
    if (d_code->parameters().scramble) {
        descramble(found.bits);
    }
    double power = 0;
    for (size_t patch = 0; patch < patches.size(); patch++) {
        const piece& each = patches[patch].pieces[path.entries[patch]];
        power += each.power / double(patches.size());
        found.delay += each.delay / float(patches.size());
    }
    found.snr_db = float(to_db(power / std::max(noise, power / highest_snr)));
    return found;
}

} // namespace gr::ura
