// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace gr::ura {

//! The slots that wait for a search, shallowest search first and otherwise in order of arrival.
class slot_schedule
{
public:
    struct visit {
        uint32_t slot;
        int depth;
    };

    slot_schedule(int slots, int depths)
        : d_slots(slots),
          d_next(slots + depths),
          d_previous(slots + depths),
          d_changed(slots)
    {
        for (uint32_t node = 0; node < d_next.size(); node++) {
            d_next[node] = d_previous[node] = node;
        }
    }

    //! Puts the slot last in line at this depth, wherever it stood before.
    void put(uint32_t slot, int depth)
    {
        unlink(slot);
        const uint32_t head = d_slots + depth;
        d_next[slot] = head;
        d_previous[slot] = d_previous[head];
        d_next[d_previous[head]] = slot;
        d_previous[head] = slot;
    }

    //! A slot that has gained or lost a user starts again at the narrowest search.
    void mark_changed(uint32_t slot)
    {
        d_changed[slot] = 1;
        d_change_count++;
        put(slot, 0);
    }
    //! Whether the slot was marked since the last call.
    bool take_change(uint32_t slot) { return std::exchange(d_changed[slot], 0) != 0; }
    uint64_t change_count() const { return d_change_count; }

    std::optional<visit> take()
    {
        for (uint32_t head = d_slots; head < d_next.size(); head++) {
            if (const uint32_t slot = d_next[head]; slot != head) {
                unlink(slot);
                return visit{ slot, int(head - d_slots) };
            }
        }
        return std::nullopt;
    }

private:
    void unlink(uint32_t slot)
    {
        d_next[d_previous[slot]] = d_next[slot];
        d_previous[d_next[slot]] = d_previous[slot];
        d_next[slot] = d_previous[slot] = slot;
    }

    // One ring for each depth. Nodes below d_slots are slots, the others are the rings' heads.
    uint32_t d_slots;
    std::vector<uint32_t> d_next;
    std::vector<uint32_t> d_previous;
    std::vector<uint8_t> d_changed;
    uint64_t d_change_count = 0;
};

} // namespace gr::ura
