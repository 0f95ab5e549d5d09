# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a sparse polar code for a message, a frame, a load and a channel.

The rules were tuned at 100 bits, on the points of the studies `sparse-gaussian`, `sparse-fading`
and `sparse-radio`, and are scaled from there by the bits that each sample must carry.
"""

import math
from numbers import Real
from typing import Any

import numpy as np

from .._native import sparse_polar_code
from ..support.numbers import plain

CHANNELS = ("gaussian", "rayleigh", "radio")
SUBFRAME, SUBFRAME_PILOTS, MOST_SUBFRAMES = 4096, 512, 64

# Bits of all users for each real channel use, and the span of powers in dB that lets successive
# cancellation get started there. Under the first, equal powers do.
SPANS = {0.35: 0.0, 0.5: 1.2, 0.67: 2.5, 0.83: 3.6, 1.0: 4.6, 1.33: 7.3, 1.67: 10.0, 2.0: 13.0}
CLASS_STEP_DB = 1.6
# From this load a shorter word pays: fewer users then share each position.
CROWDED = 0.8
# For each channel: the most bits in a sample that were seen to decode at 100 bits, and the power of
# the message size by which that falls. Longer words differ less in their luck, so fewer of them
# decode early and free the others.
LOAD_LIMITS = {"gaussian": (4.0, 0.3), "rayleigh": (3.0, 0.45), "radio": (2.4, 0.25)}
# Each further antenna raises the limit under fading only by this share. Antennas even out
# users' powers, which cancellation needs, and separate them only when they are about as many.
ANTENNA_GAIN = 0.195
# Beyond this, misses pass 2% at any message size, and the decoder's limit of 160 comes near.
MOST_SUBFRAME_USERS = 110


def felt_load(channel: str, bits: int, length: int, users: int) -> float:
    """The bits in a sample, scaled to a load of 100-bit messages that is as hard."""
    return float(users * bits / length * max(1, bits / 100) ** LOAD_LIMITS[channel][1])


def require_load(channel: str, bits: int, length: int, users: int, antennas: int = 1) -> None:
    excess = (
        felt_load(channel, bits, length, users)
        / LOAD_LIMITS[channel][0]
        / (1 + ANTENNA_GAIN * (antennas - 1))
    )
    if excess > 1:
        load = users * bits / length
        needed = (
            math.ceil(length * excess / SUBFRAME) * SUBFRAME
            if channel == "radio"
            else math.ceil(length * excess - 1e-6)
        )
        where = f" on {antennas} antennas" if antennas > 1 else ""
        raise ValueError(
            f"{users} users x {bits} bits in {length} samples are {load:.3g} bits a sample, and "
            f"the limit for this size of message{where} is {load / excess:.3g}: "
            f"give a frame of {needed}"
        )


def word_length(message_bits: int, symbols_each: float) -> int:
    """The power of two nearest to this many coded bits for each bit of the message."""
    return 1 << round(math.log2(symbols_each * message_bits))


def shortened(length: int, message_bits: int, room: int, what: str) -> int:
    """`length`, halved until it fits into `room` coded bits. A rate over a half is of no use."""
    while length > room:
        length //= 2
    if length < 2 * message_bits:
        need = 1 << math.ceil(math.log2(2 * message_bits))
        raise ValueError(
            f"{message_bits} bits need a word of {need} coded bits, and {what} has room for {room}"
        )
    return length


def pointer_bits_for(users: int, spare: int, most: int) -> int:
    """So that about one user in 2**spare shares its pointer with another."""
    return int(np.clip(round(math.log2(users)) + spare, 14, most))


def for_gaussian(bits: int, length: int, users: int) -> dict[str, Any]:
    require_load("gaussian", bits, length, users)
    load, felt = users * bits / (2 * length), felt_load("gaussian", bits, 2 * length, users)
    span = round(float(np.interp(felt, list(SPANS), list(SPANS.values()))), 1)
    # A pattern is found by its energy alone, which takes at least four columns.
    wanted = word_length(bits, 2.6 if load >= CROWDED else 5.1)
    return {
        "frame_length": length,
        "pointer_bits": pointer_bits_for(users, 7, 16),
        "polar_length": shortened(
            wanted, bits, length // 2, f"a quarter of 2 x {length} real uses"
        ),
        "power_classes": 1 + math.ceil(span / CLASS_STEP_DB),
        "power_span_db": span,
    }


def for_rayleigh(bits: int, length: int, users: int, antennas: int) -> dict[str, Any]:
    require_load("rayleigh", bits, length, users, antennas)
    # The search for pilots needs 3.5 samples for each user on one antenna, and fewer on more.
    needed = math.ceil(users * max(0.8, 3.5 / math.sqrt(antennas)))
    # A seventh of the frame, or up to a third for many users or antennas; at a fast FFT size.
    most = min(length / 3, max(length / 7, 2 * users, 1.5 * needed, 16 * antennas), 1 << 14)
    pilots = max(odd << max(0, int(math.log2(most / odd))) for odd in (1, 3))
    if needed > pilots:
        cure = f"a frame of {math.ceil(4.5 * needed)}" if needed <= 1 << 14 else "more antennas"
        raise ValueError(
            f"{users} users need {needed} samples of pilots, and a frame of {length} can spare "
            f"{pilots}: give {cure}"
        )
    positions, wanted = length - pilots, word_length(bits, 5.1)
    # The antennas must separate the users who share a position, or the code must outlast them.
    if users * wanted / 2 / positions > max(8, antennas / 2):
        wanted = word_length(bits, 2.6) if antennas > 1 else wanted
    # Each antenna's gain is estimated on its own, so many of them need more of the energy.
    share = (0.18 + 0.12 * math.log(antennas, 50) ** 2) * math.sqrt(100 / bits)
    return {
        "frame_length": length,
        "pointer_bits": max(
            pointer_bits_for(users, 9 if antennas == 1 else 7, 16), pilots.bit_length()
        ),
        "polar_length": shortened(wanted, bits, positions, f"half of {positions} data samples"),
        "pilot_length": pilots,
        "pilot_share": round(min(share, 0.4), 2),
    }


def for_radio(bits: int, length: int, users: int) -> dict[str, Any]:
    if (subframes := min(length // SUBFRAME, MOST_SUBFRAMES)) == 0:
        raise ValueError(
            f"separate radios need a frame of {SUBFRAME} samples or more, not {length}"
        )
    # More antennas lower the level, but this decoder does not separate users by them.
    if users > MOST_SUBFRAME_USERS * subframes:
        needed = math.ceil(users / MOST_SUBFRAME_USERS)
        cure = (
            f"give a frame of {needed * SUBFRAME}"
            if needed <= MOST_SUBFRAMES
            else "no frame is long enough"
        )
        raise ValueError(
            f"a subframe of {SUBFRAME} samples takes {MOST_SUBFRAME_USERS} users, on any number "
            f"of antennas, so {users} users need {needed} subframes and not {subframes}: {cure}"
        )
    require_load("radio", bits, subframes * SUBFRAME, users)
    return {
        "frame_length": subframes * SUBFRAME,
        # 2048 pilots in a subframe, as far as the table of patterns allows.
        "pointer_bits": min(11 + round(math.log2(subframes)), 17 if bits < 150 else 15),
        # The CRC is about ten bits longer than the pointer.
        "polar_length": word_length(bits + 10, 4.5),
        "crc_bits": 24,
        "pilot_length": SUBFRAME_PILOTS,
        "pilot_share": round(min(0.24 * math.sqrt(96 / bits), 0.35), 2),
        "subframes": subframes,
    }


def design(
    message_bits: int = 100,
    frame_length: int = 15000,
    users: int = 100,
    channel: str = "gaussian",
    antennas: int = 1,
) -> sparse_polar_code:
    """A sparse polar code for this job. Later releases may design a better one, so keep its repr.

    Args:
        frame_length: the most complex samples that a frame may have.
        users: the load to design for. The code works below it, and its decoder is not told.
        channel: "gaussian" (one known gain for all), "rayleigh" (an unknown gain for each user and
            antenna) or "radio" (delays, multipath and carrier offsets too).
    """
    limits = [
        ("message_bits", message_bits, 32, 512),
        ("frame_length", frame_length, 128, 1 << 20),
        ("users", users, 1, 10000),
        ("antennas", antennas, 1, 64),
    ]
    for name, given, low, high in limits:
        value = plain(given)
        if not isinstance(value, Real) or not low <= float(value) <= high or value % 1:
            raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    if channel not in CHANNELS:
        raise ValueError(f"channel must be one of {', '.join(CHANNELS)}, not {channel!r}")
    job = int(message_bits), int(frame_length), int(users)
    if channel == "rayleigh":
        return sparse_polar_code(job[0], **for_rayleigh(*job, int(antennas)))
    return sparse_polar_code(job[0], **(for_radio if channel == "radio" else for_gaussian)(*job))
