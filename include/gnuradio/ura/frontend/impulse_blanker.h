// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <functional>
#include <optional>
#include <span>

namespace gr::ura {

/*!
 * \brief Sets to zero the samples that an impulse has hit.
 *
 * An impulse is a short run of samples that are far stronger than those on both sides. A wanted
 * signal can have such peaks too, but it keeps to its band, and an impulse does not. So where the
 * signal has a guard band, a peak is blanked only if it shows there as well.
 */
class impulse_blanker
{
public:
    //! A sample that was blanked, as it was.
    struct hit {
        size_t index;
        sample value;
    };

    //! A band, a fifth of the sample rate wide, in which the wanted signal has no power.
    struct guard_band {
        //! In cycles a sample.
        double centre;
        //! Whether one of the signal's symbols may end near this sample, and so leak into the band.
        std::function<bool(size_t)> is_near_edge;
        //! From converter_step(). Rounding to it puts noise into the band.
        float step = 0;
    };

    //! A sample counts as near a symbol's edge within this many samples of it.
    static constexpr int edge_reach = 19;

    //! \param shortest_signal the fewest samples that a wanted burst lasts. Impulses of up to about
    //! 100 samples are blanked if they are shorter than that, and none if it is under 48.
    explicit impulse_blanker(int shortest_signal);

    //! Returns the samples that it blanked. They must be in the range of condition().
    std::vector<hit> blank(std::span<sample> samples, const std::optional<guard_band>& guard = {});

private:
    struct run {
        size_t first;
        size_t end;
        //! Its power in the guard band, over the noise there.
        float guard_rise = 0;
        //! A peak of the signal's own could have given that.
        bool may_be_own = false;
    };

    //! Sets d_levels to the power around each block, without its impulses.
    void measure_levels();
    //! The runs of samples that exceed their level.
    std::vector<run> find_runs() const;
    //! Leaves out the runs that do not show in the guard band.
    void keep_broadband(std::vector<run>& runs,
                        std::span<const sample> samples,
                        const guard_band& band) const;

    //! In blocks: the width of the filter that takes the impulses out of the levels.
    int d_width;
    //! For each sample, and for each block.
    std::vector<float> d_powers;
    std::vector<float> d_levels;
};

//! The step of the converter that gave these samples if that is coarse, and otherwise next to 0.
float converter_step(std::span<const sample> samples);

} // namespace gr::ura
