// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/patch_decoder.h"
#include <gnuradio/ura/chirrup/chirrup_code.h>

namespace gr::ura {

//! Decodes each patch, then joins the fragments into messages.
class chirrup_decoder : public decoder
{
public:
    chirrup_decoder(std::shared_ptr<const chirrup_code> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    std::vector<patch_result> decode_patches(effort level);
    //! Lets the parity and the CRC choose among alternative hypotheses. True if a patch was decoded
    //! further.
    bool correct(std::vector<patch_result>& patches, effort level);
    std::vector<tree_code::path> join(const std::vector<patch_result>& patches, bool& capped) const;
    detection describe(tree_code::path& path,
                       const std::vector<patch_result>& patches,
                       double scale,
                       double noise) const;

    std::shared_ptr<const chirrup_code> d_code;
    decoder_options d_options;
    std::vector<std::unique_ptr<patch_decoder>> d_patch_decoders;
    std::vector<sample> d_frame;
};

} // namespace gr::ura
