// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * A fixed, nonlinear bijection of bit strings of any length: a four-round Feistel network.
 *
 * Counters and text differ in few bits, so they would share slots and chirps, and collide.
 * Scrambled, they behave as random messages do. This is no encryption: there is no key.
 */

#include <cstdint>
#include <span>

namespace gr::ura {

void scramble(std::span<uint8_t> bits);
void descramble(std::span<uint8_t> bits);

} // namespace gr::ura
