// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>

namespace gr::ura {

/*!
 * \brief The share of a user's energy that may be left in its slots when it has been subtracted.
 *
 * It covers an IQ image of -15 dB, or phase noise whose linewidth is 3% of the subcarrier spacing.
 */
inline constexpr float most_distortion = 0.03F;

/*!
 * \brief Takes the distortion of the users that were found out of each slot's residual energy.
 *
 * An IQ image, phase noise or clipping leaves energy that is in proportion to the user's own, and
 * that no word explains. The proportion is measured, by comparing the slots that hold most with
 * those that hold least, so with ideal radios nothing changes. Slots that distortion explains end
 * at the level of the noise, as do those that differ from it by a tiny share of a typical user.
 *
 * \param left each slot's residual energy. \param found the energy that was subtracted from each.
 * \param dimensions the complex values of noise in one slot.
 */
void discount_distortion(std::span<float> left, std::span<const float> found, float dimensions);

//! What a decoder has left in a frame's slots.
enum class leftover : uint8_t {
    //! Noise, and the distortion of the users that it found.
    noise,
    //! More than that in many slots, as from users who move, or from interference.
    signal,
    //! So many users in every slot that their number is the cause.
    crowd,
};

//! \param crowd_load the users in a slot from which they are a crowd. The rest are as above.
leftover judge_leftover(std::span<const float> left,
                        std::span<const float> found,
                        float dimensions,
                        float crowd_load);

//! Whether that is more than noise. Kept for gr-ura 0.2.
bool is_overloaded(std::span<const float> left, std::span<const float> found, float dimensions);

} // namespace gr::ura
