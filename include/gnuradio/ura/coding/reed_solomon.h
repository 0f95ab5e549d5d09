// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/coding/galois_field.h>
#include <gnuradio/ura/coding/list_recovery.h>

namespace gr::ura {

/*!
 * \brief A Reed-Solomon code over GF(2^symbol_bits). The message, padded with zeros, is a
 * polynomial's coefficients from the lowest, and position h holds its value at the element h.
 */
class reed_solomon : public outer_code
{
public:
    using polynomial = std::vector<galois_field::element>;

    //! Guruswami-Sudan takes this many constraints at most.
    static constexpr size_t max_constraints = 1024;

    reed_solomon(int message_bits, int symbol_bits, int length);

    //! The symbols of a message, the usual k.
    int dimension() const { return d_dimension; }

    std::vector<uint16_t> encode(std::span<const uint8_t> bits) const override;
    bool
    recover(std::span<const listed_symbol> lists, int depth, const judge& accept) const override;
    //! Forney's generalised minimum distance decoding: an erasure costs half as much as an error.
    std::vector<size_t> attempt_sizes(size_t length) const override;

    /*!
     * \brief Guruswami-Sudan: every polynomial that passes through radius() of the points or more.
     *
     * Others often come too. In particular all of a few users' do, if few points are false.
     */
    std::vector<polynomial> list_recover(std::span<const listed_symbol> points,
                                         int multiplicity) const;
    int radius(size_t points, int multiplicity) const;

    galois_field::element value_at(const polynomial& f, galois_field::element x) const;

private:
    //! By the power of y, then of x.
    using bivariate = std::vector<polynomial>;

    int weighted_degree_for(size_t points, int multiplicity) const;
    polynomial through(std::span<const listed_symbol> points) const;
    bivariate interpolate(std::span<const listed_symbol> points, int multiplicity) const;
    galois_field::element
    derivative(const bivariate& q, listed_symbol at, size_t in_x, size_t in_y) const;
    void find_roots(bivariate q, polynomial& prefix, std::vector<polynomial>& roots) const;
    bool
    propose(const polynomial& f, std::span<const listed_symbol> lists, const judge& accept) const;

    int d_message_bits;
    int d_symbol_bits;
    int d_length;
    int d_dimension;
    galois_field d_field;
};

} // namespace gr::ura
