// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "zak/line_search.h"
#include "zak/root_energies.h"
#include "zak/zc_residual.h"

namespace gr::ura {

/*!
 * \brief The four detectors of preambles.
 *
 * "ost" ranks all roots by their energy over the window's shifts. "list", ours, weights the shifts,
 * peels each root that passes its threshold, and ranks again. "algorithm1" and "algorithm2" are the
 * paper's.
 */
class zc_detector : public decoder
{
public:
    zc_detector(std::shared_ptr<const zc_preambles> code, const decoder_options& options);

    frame_result decode(std::span<const sample> frame, effort level) override;

private:
    enum class method : uint8_t { list, ost, algorithm1, algorithm2 };

    //! Sorts d_ranked by margin, as left in d_margins.
    void rank();
    bool peel(effort level);
    bool is_cross_talk(int root, float energy) const;
    //! Marks the roots that are only the IQ image of a stronger one, or what its fit left.
    void find_distortion();
    float strongest_energy() const;
    //! Whether its root differs from another user's by a multiple of a factor of the length.
    bool overlaps_another(const zc_user& user) const;
    bool has_overlapping_roots() const;
    bool add_users();
    void refit();
    void pick_published();
    detection describe(zc_user& user);

    std::shared_ptr<const zc_preambles> d_code;
    decoder_options d_options;
    method d_method;
    shift_window d_window;
    zc_residual d_residual;
    root_energies d_energies;
    std::optional<line_search> d_lines;
    std::vector<sample> d_frame;
    std::vector<float> d_margins;
    std::vector<int> d_ranked;
    //! The first d_count are this frame's; the others keep their buffers for later.
    std::vector<zc_user> d_users;
    size_t d_count = 0;
};

} // namespace gr::ura
