// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>

namespace gr::ura {

/*!
 * \brief Decodes a frame from those of its antennas that are not silent.
 *
 * A decoder's thresholds count the dimensions of the noise, and a silent antenna has none.
 */
class live_antenna_decoder : public decoder
{
public:
    //! \param whole the decoder for all of the options' antennas.
    live_antenna_decoder(std::shared_ptr<const code> code,
                         const decoder_options& options,
                         std::unique_ptr<decoder> whole);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    std::shared_ptr<const code> d_code;
    int d_antennas;
    std::unique_ptr<decoder> d_whole;
    //! For the last frame that had silent antennas.
    decoder_options d_options;
    std::unique_ptr<decoder> d_fewer;
    std::vector<sample> d_frame;
};

} // namespace gr::ura
