// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * What is kept only for programs that were written for gr-ura 0.1.
 */

namespace gr::ura {

//! New programs read the same three names in detection::fields.
struct preamble_fields {
    int root;
    //! In cycles a slot.
    float doppler;
    //! Another delay and Doppler shift within the search window give the same samples.
    bool ambiguous;
};

} // namespace gr::ura
