// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sparse/channel_smoother.h"
#include "sparse/overload.h"
#include "sparse/uneven_noise.h"
#include "sparse/word_decoder.h"

namespace gr::ura::sparse {

//! Carrier offsets that differ by this, in radians a symbol, give the same phase step between the
//! two pilot symbols. The pilots alone cannot tell them apart.
inline constexpr auto offset_ambiguity =
    float(two_pi / (subframe::pilot_symbols[1] - subframe::pilot_symbols[0]));

//! A user in a subframe. Its channel is a response across the subcarriers times a gain for each
//! symbol.
struct terminal {
    uint32_t pointer;
    float delay;
    //! At the amplitude that goes with symbols of modulus 1.
    Eigen::ArrayXcf pilot;
    //! For each coded symbol: its position, its subcarrier, and its OFDM symbol.
    std::vector<uint32_t> positions;
    std::vector<uint8_t> subcarriers;
    std::vector<uint8_t> times;
    //! The coded symbols' means, and the log-likelihood ratios of their bits.
    Eigen::ArrayXcf symbols;
    std::vector<float> llrs;
    //! [subcarrier, antenna]
    Eigen::ArrayXXcf response;
    //! In radians a symbol.
    float carrier_offset = 0;
    std::array<sample, subframe::symbols> gains{};
    //! What it adds to the variance at each of its positions.
    Eigen::ArrayXf shares;
    //! The log-likelihood ratio of its presence, and whether its pilots alone leave no doubt of it.
    float evidence = 0;
    bool is_sure = false;
    //! The variance of the response's error.
    float error = 0;
    std::optional<decoded_word> word{};
    float log_odds = 0;
    //! Its data show another gain than its pilot does, so a second user must be sending that pilot.
    bool shares_pilot = false;

    //! Forgets its symbols, and gives it this carrier offset.
    void restart(float offset);

    //! At one antenna.
    float power() const { return response.abs2().mean(); }
};

/*!
 * \brief What is left of a subframe, and the fitting of users to it.
 *
 * Every user's pilots are subtracted, and a decoded user's data too. The data of the others count
 * as noise, in a variance for each position.
 */
class subframe_residual
{
public:
    subframe_residual(const sparse_polar_code& code, int antennas);

    //! `first` is the subframe's first sample at the first antenna.
    void load(const sample* first, size_t antenna_stride);
    //! Estimates the noise anew.
    void measure();

    //! From now on each cell counts by its own noise, if that is uneven. True if it is.
    bool weigh_cells();

    //! The pilot cells, each times its weight, and the variance of their noise.
    Eigen::ArrayXXcf pilots() const { return d_pilots.colwise() * d_pilot_weights.cast<sample>(); }
    float pilot_noise() const { return d_pilot_noise * d_pilot_weights.mean(); }
    //! The kurtosis of the data that are left. It tells users from noise, and many users from few.
    tails tails_left() const;
    float data_power() const { return d_data.abs2().mean(); }
    Eigen::ArrayXf antenna_powers() const { return d_data.abs2().colwise().mean(); }

    //! Its first carrier offset comes from the phase step between its two pilot symbols, and is
    //! drawn towards 0 where that step is noisy.
    terminal make_terminal(uint32_t pointer, float delay) const;

    void subtract(terminal& one);
    void restore(const terminal& one);

    //! Fits the channel of a user, who must not be subtracted, to its pilots and symbols.
    void fit(terminal& one);
    //! Sets such a user's LLRs, and its soft symbols unless it is decoded.
    void demodulate(terminal& one) const;

private:
    void add(const terminal& one, float sign);
    float variance(const terminal& one, size_t row) const
    {
        return d_floor * d_factors[one.positions[row]] + d_shares[one.positions[row]];
    }
    //! The noise factor of each cell, under the present estimates of the noise and of the users.
    cell_map measure_factors() const;
    void set_factors(const cell_map& factors);
    void measure_noise();
    void fit_gains(terminal& one,
                   std::span<const sample> matches,
                   std::span<const float> energies) const;

    const sparse_polar_code& d_code;
    channel_smoother d_smoother;
    //! [both symbols, antenna] and [position, antenna]
    Eigen::ArrayXXcf d_pilots;
    Eigen::ArrayXXcf d_data;
    Eigen::ArrayXf d_shares;
    //! The noise is d_floor or d_pilot_noise, times a position's factor or over a pilot's weight.
    bool d_is_uneven = false;
    Eigen::ArrayXf d_factors;
    Eigen::ArrayXf d_pilot_weights;
    float d_floor = 0;
    float d_pilot_noise = 0;
    //! What rounding leaves of the input.
    float d_least_noise = 0;
};

} // namespace gr::ura::sparse
