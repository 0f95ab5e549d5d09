// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/sparse/subframe.h>

#include <Eigen/Core>

namespace gr::ura::sparse {

//! A value for each cell of a subframe: [subcarrier, symbol].
using cell_map = Eigen::ArrayXXf;

/*!
 * \brief How many times the usual noise each cell holds. It is exactly 1 where no more stands out.
 *
 * A neighbour raises the noise on some subcarriers, for a while or all the time. So does the
 * notch that cuts one out, since the users are missing there. Both cover several adjacent
 * subcarriers, which the symbols of a user who is not yet known do not.
 *
 * \param relative_powers each cell's residual power over the variance that was expected of it.
 */
cell_map noise_factors(const cell_map& relative_powers);

} // namespace gr::ura::sparse
