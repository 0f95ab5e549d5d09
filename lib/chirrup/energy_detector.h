// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/subtracted_users.h"

namespace gr::ura {

//! Judges from the slots' energies which of them are not worth a search.
class energy_detector
{
public:
    explicit energy_detector(residuals& slots) : d_residuals(slots) {}

    //! Such a slot is most likely empty, so its search waits until looks_empty() can judge it.
    bool is_among_quietest(uint32_t slot) const;

    //! Estimates the energy of an empty slot, and the distortion in each, for the two tests below.
    void measure(subtracted_users& users);
    bool looks_empty(uint32_t slot, effort level) const;
    bool is_mostly_distortion(uint32_t slot) const;

private:
    residuals& d_residuals;
    //! It is 0 if it cannot be told.
    float d_empty_energy = 0;
    //! Each slot's energy, less the distortion of its occupants.
    std::vector<float> d_unexplained;
    std::vector<float> d_energies;
};

} // namespace gr::ura
