# SPDX-License-Identifier: GPL-3.0-or-later
"""The traffic of a framed code, in which each message waits for the next period."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _native as ura
from ..schemes import as_code, describe
from ..streams import stream_decoder
from ..support.numbers import real
from .interface import Samples, arrival, poisson_count, traffic

# Enough that the receiver spends most of a stretch locked, and few enough to keep a trial short.
PERIODS = 8
MOST_USERS = 10000


class framed_traffic(traffic):
    """Consecutive periods of a ura.air_channel, whose keywords it takes."""

    source_type = ura.code

    def __init__(self, source: ura.code | str, channel: Mapping[str, Any], seed: int) -> None:
        self._code, self._seed = as_code(source), seed
        try:
            self.channel = ura.air_channel(self._code, seed=seed, **channel)
        except TypeError:
            raise ValueError(
                f"the channel does not take {channel}; see help(ura.air_channel)"
            ) from None
        self._antennas = channel.get("antennas", 1)
        self._sample_rate = real("sample_rate", channel.get("sample_rate", 1e6))
        self._period = ura.air_format(self._code).period / self._sample_rate
        self.seconds = PERIODS * self._period
        self.most_load = MOST_USERS / self._period
        # All messages of a period have its time, which need only tell it from its neighbours.
        self.time_tolerance = self._period / 2
        self.snr_offset_db = self._code.ebn0_db(0)
        self.revision = f"air{ura._synchroniser_revision}-{self._code.decoder_revision}"

    def describe(self) -> dict[str, Any]:
        return describe(self._code)

    def stretch(self, load: float, ebn0_db: float, number: int) -> tuple[Samples, list[arrival]]:
        periods, sent = [], []
        for place, frame in enumerate(range(number * PERIODS, (number + 1) * PERIODS)):
            # Those that arrived during the period before.
            users = poisson_count(load * self._period, self._seed, frame)
            bits = self._code.random_messages(users, self._seed, frame)
            periods.append(self.channel.transmit(bits, ebn0_db, frame))
            sent += [arrival(np.packbits(each).tobytes(), place * self._period) for each in bits]
        return np.concatenate(periods, axis=-1), sent

    def decoder(self, **options: Any) -> stream_decoder:
        if options.get("live"):
            raise ValueError("a sweep's decoder cannot be live: its counts would not repeat")
        return stream_decoder(
            self._code, self._sample_rate, self._antennas, look_for_presets=False, **options
        )
