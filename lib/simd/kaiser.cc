// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/kaiser.h"

#include <boost/math/special_functions/bessel.hpp>

#include <cmath>
#include <numbers>

namespace gr::ura::simd {

double kaiser_sinc(double x, double reach, double beta)
{
    if (x == std::round(x)) {
        return x == 0 ? 1 : 0;
    }
    using boost::math::cyl_bessel_i;
    const double window =
        cyl_bessel_i(0, beta * std::sqrt(1 - std::pow(x / reach, 2))) / cyl_bessel_i(0, beta);
    const double angle = std::numbers::pi * x;
    return window * std::sin(angle) / angle;
}

} // namespace gr::ura::simd
