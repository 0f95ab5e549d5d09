// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_format.h>
#include <gnuradio/ura/frontend/exciser.h>

namespace gr::ura {

/*!
 * \brief Tells where in a period another system is sending, however the users' own signal looks.
 *
 * A symbol's cyclic prefix repeats its end. Subtracting the one from the other cancels all the
 * users, and leaves only noise and interference. Noise is white and a neighbour is not, so a
 * neighbour is found where those differences keep to a narrow band for several symbols. The
 * period's silent gaps serve in the same way.
 */
class neighbour_finder
{
public:
    struct finding {
        //! For the exciser. It is empty if there is no sign of a neighbour.
        std::vector<exciser::bands> suspects;
        //! The evidence leaves no doubt, even if the neighbour is too weak to be cut out.
        bool is_certain = false;
        //! The neighbours' share of the period's power.
        float share = 0;
    };

    //! \param length of the periods that it is given.
    neighbour_finder(const air_format& format, size_t length, bool has_beacon);

    /*!
     * \brief Finds the strongest neighbour at each time, and weaker ones that are not far below it.
     *
     * `period` must be free of DC, and `timing` counts from its first sample.
     *
     * \param known earlier suspects, or none. What is left of those neighbours is passed over.
     */
    finding find(std::span<const sample> period,
                 const air_timing& timing,
                 std::span<const exciser::bands> known);

    //! The share of the slots' power that cancelled in the last period, and so is the users'. It is
    //! not known for a frame whose prefixes are too few or too short.
    std::optional<float> users_share() const;

private:
    static constexpr size_t band_count = exciser::bands().size();
    using band_powers = std::array<float, band_count>;

    //! A few samples that should equal those `lag` later, or be silent if that is 0.
    struct probe {
        int start;
        int length;
        int lag;
        bool is_in_slot;
    };

    //! A probe's spectra: of what does not cancel, and of all that it holds.
    struct reading {
        band_powers foreign;
        band_powers total;
        size_t peak;
        //! The peak's share of what does not cancel.
        float concentration;
    };

    void read(std::span<const sample> period, const air_timing& timing);
    //! For each probe, the bands of the runs of narrow readings that it is in or near.
    std::vector<exciser::bands> find_runs() const;
    //! What does not cancel in these bands, less the noise, over all the power.
    float share_of(exciser::bands bands) const;
    //! The bands that stand out over the whole period.
    exciser::bands find_steady_bands() const;

    std::vector<probe> d_probes;
    std::vector<reading> d_readings;
    simd::fourier d_earlier;
    simd::fourier d_later;
};

} // namespace gr::ura
