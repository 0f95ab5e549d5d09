// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::ura::sparse {

//! How many words a round decoded. It decides the depth of the next round.
enum class round_yield : uint8_t {
    none, //!< the next round is deeper, and after the deepest there is none
    poor, //!< the next round is deeper, unless this was the deepest
    fair, //!< the depth stays
    rich  //!< so much was subtracted that a shallower and cheaper round will find users again
};

//! The yield for a decoder whose rounds cost little beside their attempts to decode.
inline round_yield yield_of(int found)
{
    if (found == 0) {
        return round_yield::none;
    }
    return found > 2 ? round_yield::rich : round_yield::fair;
}

//! The rounds of successive interference cancellation, and the limits on their work. A deeper round
//! tries weaker candidates, with a longer list.
class round_loop
{
public:
    //! `paths` bounds the sum of the list sizes of all attempts.
    round_loop(size_t depths, int rounds, int paths)
        : d_depths(depths),
          d_rounds_left(rounds),
          d_paths_left(paths)
    {
    }

    //! Calls `round`, which returns its round_yield, until the depths or the limits are used up.
    template <class Round>
    void run(const Round& round)
    {
        for (; !has_tried_all_depths() && !is_at_limit(); d_rounds_left--) {
            const round_yield yield = round();
            if (yield == round_yield::none ||
                (yield == round_yield::poor && d_depth + 1 < d_depths)) {
                d_depth++;
            } else if (yield == round_yield::rich && d_depth > 0) {
                d_depth--;
            }
        }
    }

    size_t depth() const { return d_depth; }
    bool may_attempt() const { return d_paths_left > 0; }
    void count_attempt(int list_size) { d_paths_left -= list_size; }
    bool has_tried_all_depths() const { return d_depth == d_depths; }
    bool is_at_limit() const { return d_rounds_left == 0 || !may_attempt(); }

private:
    size_t d_depths;
    size_t d_depth = 0;
    int d_rounds_left;
    int d_paths_left;
};

} // namespace gr::ura::sparse
