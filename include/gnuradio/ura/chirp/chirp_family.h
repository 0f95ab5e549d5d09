// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/binary_chirp.h>
#include <gnuradio/ura/chirp/codebook.h>
#include <gnuradio/ura/simd/split.h>

#include <bitset>

namespace gr::ura {

//! The paper's S with a tilde, by the digits of a sample's index.
using cover_matrix = std::vector<std::vector<int>>;

//! P's upper triangles, row by row, and then k.
inline constexpr size_t max_chirp_symbols = max_index_bits * (max_index_bits + 3) / 2;

//! A chirp in any dimension. Comparing two compares their numbers.
struct general_chirp {
    int cover = 0;
    std::array<uint8_t, max_chirp_symbols> symbols{};

    auto operator<=>(const general_chirp&) const = default;
};

//! The prime factors of a dimension, smallest first. Refuses one that no codebook has.
std::vector<int> digits_of(int dimension);

/*!
 * \brief The generalized Reed-Muller frame w^(l'Sl + k'Dl) of Pitaval and Qin.
 *
 * A sample's index l has one digit for each prime factor of the dimension, the first being the
 * most significant. S is one symmetric block P for each prime, plus a cover that joins the blocks;
 * in a power of two a cover holds halves off the diagonal. A word's number counts through k, then
 * P, then the covers.
 */
class chirp_family
{
public:
    static constexpr int max_covers = 256;

    //! \param order restricts P to the Delsarte-Goethals set of this order; 0 is Kerdock's.
    chirp_family(int dimension, std::vector<cover_matrix> covers, std::optional<int> order);

    int dimension() const { return d_dimension; }
    const std::vector<int>& radices() const { return d_radices; }
    int digit_count() const { return int(d_radices.size()); }
    bool is_binary() const { return d_radices.back() == 2; }
    const std::vector<cover_matrix>& covers() const { return d_covers; }
    const std::optional<int>& order() const { return d_order; }
    word_id size() const { return d_size; }
    //! The words that carry messages: the largest power of two.
    word_id used() const { return d_used; }
    //! The covers that have such words.
    int used_covers() const { return d_last.cover + 1; }

    //! Where P[i][j] stands among the symbols, for digits of the same prime, and where k[i] does.
    int entry(int i, int j) const { return d_entries[i][j]; }
    int linear(int i) const { return d_quadratic_count + i; }

    //! 1 for an entry that the others decide.
    int symbol_radix(int symbol) const { return d_symbol_radices[symbol]; }

    general_chirp chirp_of(word_id id) const;
    word_id id_of(const general_chirp& chirp) const;

    //! Whether admits() can ever be false.
    bool is_restricted() const { return d_order || d_used < d_size; }
    /*!
     * \brief Whether a used word has these symbols, where the undecided ones are still 0.
     *
     * Under a Delsarte-Goethals order, rows must be decided from the first; `digit` is the latest.
     */
    bool admits(const general_chirp& chirp, int digit) const;

    void synthesize(const general_chirp& chirp, float* word) const;

private:
    using symbol_set = std::bitset<max_chirp_symbols>;

    void check_covers() const;
    void restrict_to(int order);
    uint8_t implied(const general_chirp& chirp, int symbol) const;

    int d_dimension;
    std::vector<int> d_radices;
    std::vector<cover_matrix> d_covers;
    std::optional<int> d_order;
    std::array<std::array<int, max_index_bits>, max_index_bits> d_entries{};
    int d_quadratic_count = 0;
    //! By symbol: its radix, or 1 if it is the sum of the earlier ones in d_sums.
    std::vector<int> d_symbol_radices;
    std::vector<std::vector<uint8_t>> d_sums;
    word_id d_size = 1;
    word_id d_used = 1;
    general_chirp d_last;
    //! The product of the distinct primes, the paper's q.
    int d_q = 1;
    //! Every phase that a sample can have, in order.
    std::vector<sample> d_phases;
};

} // namespace gr::ura
