# SPDX-License-Identifier: GPL-3.0-or-later
"""The traffic of a PRACH cell, in which each terminal sends a preamble in the next occasion."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native as ura
from ..schemes import scheme
from ..streams import stream_decoder
from ..support.numbers import real
from .interface import Samples, arrival, poisson_count, traffic

# Format 0, with an occasion in every subframe.
SEQUENCE_LENGTH, SUBCARRIER_SPACING, SUBFRAME = 839, 1250, 1e-3
INDEX_BITS = 6
# A stretch then has about as many samples as a batch of frames.
OCCASIONS = 100
# At four terminals for each preamble, nearly all collide.
MOST_USERS = 4 * 2**INDEX_BITS
# The guard time of 97 us, less room for a profile's paths.
MOST_DELAY_US = 90
# Delays then come in steps of under 2 ns.
DELAY_BITS = 16
# The timing error that TS 38.104 allows on one path. With several, the detector follows the
# strongest, which may come up to 5 us after the first.
ONE_PATH_TOLERANCE, MULTIPATH_TOLERANCE = 1.04e-6, 6.04e-6
# The keywords that go to ura.channel as they are.
FADING_KEYWORDS = ("fading", "profile", "max_carrier_offset", "max_doppler", "power_spread_db")
KEYWORDS = ("sample_rate", "antennas", "max_delay_us", *FADING_KEYWORDS)


class occasion(scheme):
    """A subframe as a frame, so that ura.channel can fade it and add its noise.

    A message is all that a terminal draws: its preamble's index, and then its delay.
    """

    def __init__(self, cell: ura.prach_cell, sample_rate: float, max_delay: float) -> None:
        self._cell, self._sample_rate, self._max_delay = cell, sample_rate, max_delay
        # Eb is the energy of the preamble's body over the bits of its index alone.
        bit_energy, bits = sample_rate / SUBCARRIER_SPACING / INDEX_BITS, INDEX_BITS + DELAY_BITS
        length = round(sample_rate * SUBFRAME)
        super().__init__(bits, length, message_energy=bits * bit_energy, time_domain=True)

    def index_and_delay(self, bits: NDArray[np.uint8]) -> tuple[int, float]:
        index, steps = divmod(int("".join(map(str, bits)), 2), 2**DELAY_BITS)
        return index, self._max_delay * steps / 2**DELAY_BITS

    def encode_message(self, bits: NDArray[np.uint8]) -> Samples:
        index, delay = self.index_and_delay(bits)
        preamble = ura.prach_preamble(*self._cell.sequence(index), self._sample_rate)
        subframe = np.pad(preamble, (0, self.frame_length - len(preamble)))
        return ura.apply_paths(subframe, [(delay, 0, 1)], self._sample_rate)


class prach_traffic(traffic):
    """Random preambles of a cell. The receiver knows the band and where subframes start."""

    source_type = ura.prach_cell
    revision = f"prach{ura._prach_revision}"
    seconds = OCCASIONS * SUBFRAME
    most_load = MOST_USERS / SUBFRAME
    # The SNR is that within the preamble's own band.
    snr_offset_db = 10 * math.log10(SEQUENCE_LENGTH / INDEX_BITS)

    def __init__(self, source: ura.prach_cell, channel: Mapping[str, Any], seed: int) -> None:
        refusal = f"a PRACH cell's channel does not take {channel}; it takes {', '.join(KEYWORDS)}"
        if not channel.keys() <= set(KEYWORDS):
            raise ValueError(refusal)
        # LTE's lowest rate, and so the cheapest to simulate.
        options = {"sample_rate": 1.92e6, "antennas": 1, "fading": "rayleigh", **channel}
        self._cell, self._seed, self._antennas = source, seed, options["antennas"]
        self._sample_rate = real("sample_rate", options["sample_rate"])
        ura.prach_preamble(1, 0, self._sample_rate)  # It refuses a rate that cannot hold one.
        if self._sample_rate % 1000:
            raise ValueError(f"a subframe must be whole samples, but is not at {self._sample_rate}")
        max_delay_us = real("max_delay_us", options.pop("max_delay_us", 0))
        if not 0 <= max_delay_us <= MOST_DELAY_US:
            raise ValueError(f"max_delay_us must be from 0 to {MOST_DELAY_US}, not {max_delay_us}")
        self._occasion = occasion(source, self._sample_rate, max_delay_us * 1e-6)
        try:
            self._channel = ura.channel(self._occasion, random_phase=True, seed=seed, **options)
        except TypeError:
            raise ValueError(refusal) from None
        is_flat = options.get("profile", "flat") == "flat"
        self.time_tolerance = ONE_PATH_TOLERANCE if is_flat else MULTIPATH_TOLERANCE

    def describe(self) -> dict[str, Any]:
        return {"scheme": "prach_cell", **self._cell.parameters}

    def stretch(self, load: float, ebn0_db: float, number: int) -> tuple[Samples, list[arrival]]:
        subframes, sent = [], []
        for place, subframe in enumerate(range(number * OCCASIONS, (number + 1) * OCCASIONS)):
            users = poisson_count(load * SUBFRAME, self._seed, subframe)
            draws = self._occasion.random_messages(users, self._seed, subframe)
            subframes.append(self._channel.transmit(draws, ebn0_db, subframe))
            for index, delay in map(self._occasion.index_and_delay, draws):
                sent.append(arrival(index, place * SUBFRAME + delay))
        return np.concatenate(subframes, axis=-1), sent

    def decoder(self, **options: Any) -> stream_decoder:
        if "decoder" in options:
            raise ValueError("a PRACH cell takes keywords as its decoder, and no function")
        known: dict[str, Any] = {"frequency_offset": 0.0, "subframe_start": 0.0}
        return stream_decoder(self._cell, self._sample_rate, self._antennas, **known | options)

    def message_of(self, detection: Any) -> Hashable:
        index: int = detection.index
        return index
