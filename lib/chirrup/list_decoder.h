// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "chirrup/relabeller.h"
#include "chirrup/slot_schedule.h"
#include <gnuradio/ura/chirp/delay_labeller.h>
#include <gnuradio/ura/chirp/ghost_test.h>
#include <gnuradio/ura/coding/crc.h>

namespace gr::ura {

/*!
 * \brief Our decoder of a patch.
 *
 * A chirp found in one slot names its twin slot and the chirp that must stand there. It is
 * accepted on the evidence of both, and peeled from both, which wakes both for another search.
 * Searches deepen only when no slot yields to a shallower one. Arrivals that the cleaner slots no
 * longer support are put back.
 */
class list_decoder : public patch_decoder
{
public:
    //! `check` is the CRC that each piece must pass; one of width 0 if there is none.
    list_decoder(const patch_format& format, const crc& check, const decoder_options& options);

    patch_result decode(patch_samples samples, effort level) override;
    patch_result resume(std::span<const rival> corrections, effort level) override;

private:
    //! In nats. An arrival is put back, or read anew, only by this margin, so that it does not
    //! flicker.
    static constexpr float hysteresis = 2;
    //! The readings of a delayed word that are weighed further.
    static constexpr int readings = 4;

    struct member {
        uint32_t arrival;
        int side;
    };

    void start(patch_samples samples);
    patch_result finish(effort level);
    bool peel(effort level);
    patch_result collect();

    //! Such a slot is most likely empty, so its search waits until looks_empty() can judge it.
    bool is_among_quietest(uint32_t slot) const;
    void find_unexplained();
    bool looks_empty(uint32_t slot, effort level, int depth);
    bool search(uint32_t slot, const search_width& width, effort level);
    bool propose(const chirp_guess& guess, uint32_t slot);
    //! Whether its first slot alone shows that a word is there.
    bool stands_alone(const arrival& candidate) const;
    void weigh(arrival& candidate, const placement& one, float delay);
    void polish();
    bool passes_check(const placement& one);
    bool accept();
    void review(uint32_t slot);
    bool is_in_doubt(const arrival& user) const;
    std::span<const labelling> readings_of(uint32_t index);
    void replace(uint32_t index, const labelling& reading, int checks);
    bool relabel(uint32_t index);
    std::vector<rival> rival_readings();
    bool are_lookalikes(const placement& a, const placement& b) const;
    bool is_shadow(uint32_t index) const;
    bool is_ghost(uint32_t index);
    void release(uint32_t index);
    void wake(uint32_t slot);

    const patch_format& d_format;
    crc d_check;
    bool d_has_delay;
    residuals d_residuals;
    fold_search d_search;
    fold_search d_polish_search;
    delay_labeller d_labeller;
    relabeller d_relabeller;
    ghost_test d_ghost_test;
    slot_schedule d_schedule;
    //! Evidence needed to be peeled, and to be reported.
    float d_peel_threshold;
    float d_report_threshold;
    size_t d_slot_capacity;

    //! Arrivals and their buffers are kept from frame to frame; d_unused lists the free ones.
    std::vector<arrival> d_arrivals;
    std::vector<uint32_t> d_unused;
    std::vector<std::vector<member>> d_members;
    //! Arrivals that were put back, once for each time.
    std::vector<placement> d_rejected;
    //! Slots that changed since their members were last refitted and weighed.
    std::vector<uint8_t> d_changed;
    //! The energy of an empty slot, 0 if that cannot be told, or nothing if slots have changed.
    std::optional<float> d_empty_energy;

    //! The searches so far at each depth, and the arrival behind each piece of the last result.
    std::vector<int> d_visits;
    std::vector<uint32_t> d_reported;

    arrival d_candidate;
    arrival d_rival;
    bit_vector d_bits;
    std::vector<float> d_energies;
    //! Each slot's energy, less the distortion of its members.
    std::vector<float> d_unexplained;
    simd::aligned_floats d_flat;
    simd::aligned_floats d_combined;
};

} // namespace gr::ura
