# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF, IQ WAV and raw IQ, in files and pipes, streamed."""

from ..support.gnu_radio import HAS_BLOCKS, absent
from .datatypes import RAW_FORMATS, WRITTEN_FORMATS
from .pipes import is_pipe
from .reader import recording
from .resampling import resampler
from .writer import recording_writer

if HAS_BLOCKS:
    from .sink import recording_sink
    from .source import recording_source
else:
    globals().update(absent("recording_sink", "recording_source"))

__all__ = [
    "RAW_FORMATS",
    "WRITTEN_FORMATS",
    "is_pipe",
    "recording",
    "recording_sink",
    "recording_source",
    "recording_writer",
    "resampler",
]
