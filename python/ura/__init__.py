# SPDX-License-Identifier: GPL-3.0-or-later
"""Unsourced random access for GNU Radio: many devices send at once, one receiver hears them all."""

from ._native import (
    __version__,
    air_format,
    air_receiver,
    air_transmitter,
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
from .link import receiver, transmitter
from .presets import preset, preset_names
from .radio import burst_monitor, usrp
from .recordings import recording, recording_sink, recording_source
from .results import detections

__all__ = [
    "__version__",
    "air_format",
    "air_receiver",
    "air_transmitter",
    "burst_monitor",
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
    "preset",
    "preset_names",
    "receiver",
    "recording",
    "recording_sink",
    "recording_source",
    "scoreboard",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "slot_mapper",
    "transmitter",
    "usrp",
]
