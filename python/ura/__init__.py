# SPDX-License-Identifier: GPL-3.0-or-later
"""Unsourced random access for GNU Radio: many devices send at once, one receiver hears them all."""

from ._native import (
    __version__,
    channel,
    chirrup_code,
    code,
    detection,
    encoder,
    frame_decoder,
    message_source,
    multiuser_channel,
    payload_input,
    scoreboard,
    set_simd_target,
    simd_target,
    simd_targets,
    slot_mapper,
)
from .results import detections

__all__ = [
    "__version__",
    "channel",
    "chirrup_code",
    "code",
    "detection",
    "detections",
    "encoder",
    "frame_decoder",
    "message_source",
    "multiuser_channel",
    "payload_input",
    "scoreboard",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "slot_mapper",
]
