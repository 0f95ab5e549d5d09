// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/residuals.h"
#include <gnuradio/ura/chirp/delay_labeller.h>

#include <functional>

namespace gr::ura {

/*!
 * \brief Corrects the reading of a word that came over several paths.
 *
 * Two paths can look more like another chirp at one delay than like their own. The two differ by a
 * chirp on the top index bits, so under the wrong one the channel seems to jump at the half,
 * quarters and eighths of the slot. The right one leaves it smooth.
 */
class relabeller
{
public:
    static constexpr int top_bits = 3;

    explicit relabeller(const patch_format& format);

    //! A smoother reading of side 0 that `allowed` passes, if any. `user` must not be subtracted.
    std::optional<labelling> smoother(const arrival& user,
                                      const residuals& slots,
                                      const std::function<bool(const placement&)>& allowed);

private:
    static constexpr size_t blocks = 16;
    using response = std::array<sample, blocks>;
    //! The factors that undo a change, for each block.
    using pattern = std::array<sample, blocks>;

    struct change {
        binary_chirp chirp;
        pattern undo;
    };
    struct choice {
        float smoothness;
        sample step;
        std::array<const change*, 2> sides;
    };

    float observe(const arrival& user, const residuals& slots);
    void rank_choices(const arrival& user, const std::function<bool(const placement&)>& allowed);
    //! The energy that a short channel explains under a choice.
    float explained(const choice& which) const;

    const patch_format& d_format;
    simd::basis d_polynomials;
    //! Every chirp on the top bits. The low bits of its number turn the highest.
    std::vector<change> d_changes;
    simd::aligned_floats d_flat;
    int d_antennas = 1;
    //! [side][antenna]: the channel as read, summed over each block.
    std::array<std::array<response, max_antennas>, 2> d_seen{};
    std::vector<choice> d_choices;
};

} // namespace gr::ura
