# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF and raw IQ files, streamed."""

from .reader import RAW_FORMATS, recording
from .sink import WRITTEN_FORMATS, recording_sink
from .source import recording_source, resampler

__all__ = [
    "RAW_FORMATS",
    "WRITTEN_FORMATS",
    "recording",
    "recording_sink",
    "recording_source",
    "resampler",
]
