# SPDX-License-Identifier: GPL-3.0-or-later
"""Comparing what a decoder found with what was sent."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..traffic import arrival, traffic
from .counts import outcome


def score_frame(bits: NDArray[np.uint8], detections: Iterable[Any]) -> outcome:
    sent = [each.tobytes() for each in np.packbits(bits, axis=1)]
    found = {each.payload for each in detections}
    return outcome(len(sent), sum(each not in found for each in sent), len(found.difference(sent)))


def score_stretch(source: traffic, sent: Sequence[arrival], detections: Iterable[Any]) -> outcome:
    """As in a frame, one detection finds all who sent its message at its time."""
    found = [arrival(source.message_of(each), each.time) for each in detections]
    tolerance = source.time_tolerance
    return outcome(len(sent), unmatched(sent, found, tolerance), unmatched(found, sent, tolerance))


def unmatched(these: Iterable[arrival], those: Iterable[arrival], tolerance: float) -> int:
    """How many of these have no equal message among those, within `tolerance` seconds."""
    times = defaultdict(list)
    for message, time in those:
        times[message].append(time)
    return sum(
        all(abs(other - time) > tolerance for other in times[message]) for message, time in these
    )
