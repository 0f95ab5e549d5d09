// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/air_receiver.h>
#include <gnuradio/ura/blocks/air_transmitter.h>
