# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .schemes.results import detections

_Bits: TypeAlias = NDArray[np.uint8]
_Samples: TypeAlias = NDArray[np.complex64]
_Effort: TypeAlias = Literal["fast", "normal", "high"] | str

_Paths: TypeAlias = Sequence[tuple[float, float, complex]]

__version__: str

_coding: Any
_synchroniser_revision: int

def _printable_text(payload: bytes, /) -> str: ...
def _unprintable_ranges() -> list[tuple[int, int]]: ...
def _message_bits(code: code, payload: bytes, /) -> list[int]: ...
def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def set_simd_target(name: str) -> None: ...

class detection:
    def __init__(
        self,
        bits: ArrayLike,
        gain: complex = 0j,
        delay: float = 0.0,
        snr_db: float = ...,
        **fields: Any,
    ) -> None: ...
    def __getattr__(self, name: str) -> Any: ...
    @property
    def fields(self) -> dict[str, Any]: ...
    @property
    def bits(self) -> _Bits: ...
    @property
    def payload(self) -> bytes: ...
    @property
    def gain(self) -> complex: ...
    @property
    def delay(self) -> float: ...
    @property
    def snr_db(self) -> float: ...
    @property
    def root(self) -> int | None: ...
    @property
    def doppler(self) -> float | None: ...
    @property
    def ambiguous(self) -> bool | None: ...

class timed_detection(detection):
    @property
    def time(self) -> float: ...
    @property
    def frame(self) -> int | None: ...
    @property
    def rx_time(self) -> tuple[int, float] | None: ...

class _stream:
    @property
    def antennas(self) -> int: ...
    @property
    def sample_rate(self) -> float: ...
    def set_time(self, seconds: int, fraction: float, /) -> None: ...
    def push(self, samples: ArrayLike, /) -> None: ...
    def take(self, seconds: float, /) -> detections | None: ...
    def has_results(self) -> bool: ...
    def finish(self) -> None: ...
    def reset(self) -> None: ...
    def locked(self) -> bool: ...
    def thread_seconds(self) -> float: ...
    def status(self) -> tuple[dict[str, int], list[str], dict[str, Any]]: ...

class _air_stream(_stream):
    def __init__(self, *arguments: Any, **keywords: Any) -> None: ...
    def set_effort(self, effort: str, /) -> None: ...
    def set_options(self, **options: Any) -> None: ...

class _prach_stream(_stream):
    def __init__(self, *arguments: Any) -> None: ...
    def set_false_alarm(self, false_alarm: float, /) -> None: ...

class code:
    parameters: dict[str, Any]
    @property
    def message_bits(self) -> int: ...
    @property
    def payload_size(self) -> int: ...
    @property
    def frame_length(self) -> int: ...
    @property
    def slot_length(self) -> int: ...
    @property
    def slot_count(self) -> int: ...
    @property
    def words_per_message(self) -> int: ...
    @property
    def delay_tolerance(self) -> float: ...
    @property
    def message_energy(self) -> float: ...
    @property
    def takes_any_bits(self) -> bool: ...
    @property
    def decoder_revision(self) -> int | str: ...
    def default_delay(self, method: str = "list") -> float: ...
    def noise_power(self, ebn0_db: float) -> float: ...
    def ebn0_db(self, snr_db: float) -> float: ...
    def random_messages(self, count: int, seed: int = 0, frame: int = 0) -> _Bits: ...
    def encode(self, bits: ArrayLike) -> _Samples: ...
    def decode(
        self,
        y: ArrayLike,
        gain: float | None = None,
        max_delay: float = 0.0,
        effort: _Effort = "normal",
        method: str = "list",
        max_users: int | None = None,
        **options: Any,
    ) -> detections: ...
    def decode_batch(
        self, frames: ArrayLike, *, effort: _Effort = "normal", threads: int = 1, **options: Any
    ) -> list[detections]: ...

class _python_code(code):
    def __init__(
        self,
        message_bits: int,
        slot_length: int,
        slot_count: int,
        words_per_message: int,
        time_domain: bool,
        delay_tolerance: float,
        /,
    ) -> None: ...

class chirrup_code(code):
    def __init__(
        self,
        m: int = 8,
        p: int = 6,
        r: int = 0,
        parity_bits: Sequence[int] | None = None,
        real: bool = False,
        crc_bits: int = 0,
        scramble: bool = True,
        parity_matrices: Sequence[ArrayLike] | None = None,
    ) -> None: ...

class sparse_polar_code(code):
    def __init__(
        self,
        message_bits: int = 100,
        frame_length: int = 15000,
        pointer_bits: int = 15,
        polar_length: int = 512,
        crc_bits: int = 10,
        pilot_length: int = 0,
        pilot_share: float = 0.0,
        power_classes: int = 1,
        power_span_db: float = 0.0,
        subframes: int = 0,
    ) -> None: ...

class channel:
    def __init__(
        self,
        code: code | str,
        fading: str = "awgn",
        random_phase: bool = False,
        max_delay: float = 0.0,
        max_carrier_offset: float = 0.0,
        power_spread_db: float = 0.0,
        profile: str = "flat",
        sample_rate: float = 1e6,
        antennas: int = 1,
        seed: int = 0,
        max_doppler: float = 0.0,
        paths: _Paths = (),
        delay_rolloff: float = 0.0,
        doppler_rolloff: float = 0.0,
    ) -> None: ...
    def transmit(self, bits: ArrayLike, ebn0_db: float, frame: int | None = None) -> _Samples: ...

class air_format:
    version: ClassVar[int]
    def __init__(self, code: code | str) -> None: ...
    @property
    def period(self) -> int: ...
    @property
    def fft_size(self) -> int: ...
    @property
    def prefix(self) -> int: ...

class stream_encoder:
    def __init__(self, code: code | str = "default", parts: str = "all") -> None: ...
    @property
    def period(self) -> int: ...
    def encode(self, messages: Any) -> NDArray[np.complex64]: ...

def synchronise(
    code: code | str,
    samples: ArrayLike,
    framing: str = "beacon",
    false_alarm: float = 1e-6,
    equalise: bool = True,
) -> _Samples: ...

class air_channel:
    def __init__(
        self,
        code: code | str,
        fading: str = "rayleigh",
        profile: str = "flat",
        max_delay_us: float = 0.0,
        max_carrier_offset: float = 0.0,
        max_clock_offset_ppm: float = 0.0,
        linewidth: float = 0.0,
        image_db: float | None = None,
        power_spread_db: float = 0.0,
        beacon_db: float = 0.0,
        sample_rate: float = 1e6,
        antennas: int = 1,
        seed: int = 0,
        max_doppler: float = 0.0,
        saturation_db: float | None = None,
        **front_end: Any,
    ) -> None: ...
    def transmit(self, bits: ArrayLike, ebn0_db: float, frame: int | None = None) -> _Samples: ...

def walsh_hadamard(x: ArrayLike) -> NDArray[Any]: ...
def apply_paths(samples: ArrayLike, paths: _Paths, sample_rate: float = 1.0) -> _Samples: ...

class zak_modem:
    def __init__(
        self,
        delay_bins: int = 31,
        doppler_bins: int = 37,
        delay_rolloff: float = 0.6,
        doppler_rolloff: float = 0.6,
        oversampling: int = 2,
    ) -> None: ...
    @property
    def burst_length(self) -> int: ...
    def modulate(self, grid: ArrayLike) -> _Samples: ...
    def demodulate(self, samples: ArrayLike) -> _Samples: ...
    def to_grid(self, samples: ArrayLike) -> _Samples: ...
    def to_time(self, grid: ArrayLike) -> _Samples: ...

class zc_preambles(code):
    def __init__(self, delay_bins: int = 31, doppler_bins: int = 37) -> None: ...
    @property
    def roots(self) -> list[int]: ...
    def message_of(self, root: int) -> _Bits: ...
    def encode(self, root: ArrayLike) -> _Samples: ...
    def detect(
        self,
        y: ArrayLike,
        max_delay: float = 2.4,
        max_doppler: float = 1.0,
        max_users: int | None = None,
        false_alarm: float = 1e-3,
        method: str = "list",
        effort: _Effort = "normal",
    ) -> detections: ...
    def correlate(self, y: ArrayLike, delay: int = 0, doppler: int = 0) -> _Samples: ...

class prach_cell:
    def __init__(self, logical_root: int, n_cs: int) -> None: ...
    def sequence(self, index: int) -> tuple[int, int]: ...

class prach_sighting:
    @property
    def root(self) -> int: ...
    @property
    def start(self) -> float: ...
    @property
    def snr_db(self) -> float: ...
    @property
    def index(self) -> int | None: ...
    @property
    def timing_advance(self) -> float | None: ...
    @property
    def frequency(self) -> float: ...
    @property
    def carrier_offset(self) -> float | None: ...

def prach_preamble(
    root: int, cyclic_shift: int = 0, sample_rate: float = 30.72e6, frequency_offset: float = 0.0
) -> _Samples: ...
def detect_prach(
    y: ArrayLike,
    sample_rate: float = 30.72e6,
    frequency_offset: float | None = None,
    cell: prach_cell | None = None,
    subframe_start: float | None = None,
    false_alarm: float = 1e-6,
) -> list[prach_sighting]: ...

class codebook(code):
    @property
    def size(self) -> int: ...
    def decode(  # type: ignore[override]
        self,
        y: ArrayLike,
        max_users: int | None = None,
        method: str = "list",
        effort: _Effort = "normal",
        false_alarm: float = 1e-3,
        list_size: int | None = None,
        max_delay: float = 0.0,
    ) -> detections: ...
    def quantize(
        self,
        z: ArrayLike,
        method: str = "list",
        effort: _Effort = "high",
        list_size: int | None = None,
    ) -> _Bits: ...

class chirp_codebook(codebook):
    def __init__(
        self, dimension: int = 72, covers: ArrayLike = 1, delsarte_goethals: int | None = None
    ) -> None: ...
    @property
    def cover_matrices(self) -> list[list[list[int]]]: ...
    @property
    def coherence(self) -> float | None: ...

def generalized_hadamard(x: ArrayLike) -> _Samples: ...

class prm_codebook(codebook):
    def __init__(self, m: int = 7, ranks: Sequence[int] | None = None) -> None: ...

class prm_code(code):
    def __init__(
        self,
        message_bits: int = 100,
        m: int = 7,
        p: int = 8,
        r: int = 5,
        ranks: Sequence[int] | None = None,
        prefix_bits: int = 11,
        symbol_bits: int = 7,
        outer: str = "reed-solomon",
        t: int = 12,
        crc_bits: int = 16,
    ) -> None: ...
    @property
    def slot_patterns(self) -> NDArray[np.uint32]: ...
