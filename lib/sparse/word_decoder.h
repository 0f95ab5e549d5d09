// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/coding/polar_list_decoder.h>
#include <gnuradio/ura/sparse/sparse_polar_code.h>

#include <Eigen/Core>

#include <algorithm>

namespace gr::ura::sparse {

//! log(1 + exp(-|x|)), to within 0.001.
inline float softplus_tail(float x)
{
    // A fit by the 8th power of a quadratic, which needs no exponential, so loops vectorise.
    const float size = std::abs(x);
    const float base = 1 / (1 + size * (0.0909F + size * 0.01345F));
    const float fourth = base * base * base * base;
    return std::numbers::ln2_v<float> * fourth * fourth;
}

inline float softplus(float x) { return std::max(x, 0.0F) + softplus_tail(x); }

inline float log_cosh(float x)
{
    return std::abs(x) + softplus_tail(2 * x) - std::numbers::ln2_v<float>;
}

inline sample qpsk(float real, float imaginary)
{
    return sample(real, imaginary) / std::numbers::sqrt2_v<float>;
}

//! tanh(llr / 2), to within 0.025.
inline float mean_of_bit(float llr)
{
    const float x = std::clamp(llr / 2, -3.0F, 3.0F);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

//! The mean of a QPSK symbol, given the LLRs of its two bits as the real and the imaginary part.
inline sample soft_symbol(sample llrs)
{
    return qpsk(mean_of_bit(llrs.real()), mean_of_bit(llrs.imag()));
}

//! A word that passed its CRC.
struct decoded_word {
    uint32_t pointer;
    //! The polar code's data bits.
    bit_vector data;
    //! Its coded bits as they were sent: 1 or -1.
    std::vector<float> bits;

    bool operator==(const decoded_word& other) const
    {
        return pointer == other.pointer && data == other.data;
    }
};

//! Decodes the word on one pattern. Log-likelihood ratios are positive for the symbol +1.
class word_decoder
{
public:
    explicit word_decoder(const sparse_polar_code& code);

    std::optional<decoded_word> read(uint32_t pointer, std::span<const float> llrs, int list_size);

    /*!
     * \brief The log-odds of this word against any other, if the pattern is in use.
     *
     * A short CRC under a long list passes by chance too often to be trusted alone. The other words
     * are taken to be as likely together as random ones would be.
     */
    float log_odds(const decoded_word& word, std::span<const float> llrs) const;

    /*!
     * \brief The same, but for LLRs that may be far too confident.
     *
     * That happens when a second user has the same pointer, since its interference is then not
     * seen. Scaled down, the LLRs still give a valid test, as in the generalised mutual
     * information.
     */
    float robust_log_odds(const decoded_word& word, std::span<const float> llrs) const;

    /*!
     * \brief The mutual information that the LLRs carry, less what the word needs, in standard
     * deviations.
     *
     * The normal distribution function at this margin is about the chance that the word decodes.
     */
    float information_margin(std::span<const float> llrs);

    //! Words are given only above these log-odds. A code with a longer CRC wants fewer false ones.
    float least_log_odds() const;

private:
    const sparse_polar_code& d_code;
    polar_list_decoder d_decoder;
    bit_vector d_checked;
    //! For each bit: its information in nats, and the variance of that.
    Eigen::ArrayXf d_information;
    Eigen::ArrayXf d_variances;
};

} // namespace gr::ura::sparse
