// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::ura {

/*!
 * \brief The field of prime^degree elements, up to 2^16.
 *
 * An element is a polynomial in x, written as a number in base `prime`. The field is the first, in
 * the order of that number, in which x generates all others. That choice is part of our formats.
 */
class galois_field
{
public:
    using element = uint16_t;

    galois_field(int prime, int degree);

    int size() const { return int(d_logs.size()); }
    //! x to a power that is not negative.
    element power(int64_t exponent) const { return d_powers[exponent % (size() - 1)]; }

    element times(element a, element b) const
    {
        return a == 0 || b == 0 ? 0 : d_powers[d_logs[a] + d_logs[b]];
    }
    //! `b` must not be 0.
    element over(element a, element b) const
    {
        return a == 0 ? 0 : d_powers[d_logs[a] + size() - 1 - d_logs[b]];
    }

private:
    //! The powers of x, listed twice over, so that a sum of two logarithms needs no reduction.
    std::vector<element> d_powers;
    std::vector<int> d_logs;
};

} // namespace gr::ura
