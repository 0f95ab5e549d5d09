// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"
#include <gnuradio/ura/air/preset_finder.h>

namespace gr::ura::python {

using named_code_list = std::vector<std::pair<std::string, code::sptr>>;

inline std::vector<named_code> to_named_codes(const named_code_list& pairs)
{
    std::vector<named_code> named;
    for (const auto& [name, waveform] : pairs) {
        require(waveform != nullptr, "the code named ", name, " is None");
        named.push_back({ name, waveform });
    }
    return named;
}

} // namespace gr::ura::python
