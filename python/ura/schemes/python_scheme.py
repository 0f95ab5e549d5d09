# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes and decoders that are written in Python."""

import contextlib
import functools
import inspect
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import _python_code, code, detection
from ..support.numbers import plain, whole
from .results import detections
from .revisions import revision_of

# The mean energy of this many frames is within 0.1 dB even if a frame's varies by a third.
ENERGY_MESSAGES = 1000

SIZES = ("message_bits", "slot_length", "slot_count", "words_per_message")
NATIVE = frozenset(name for name in vars(code) if not name.startswith("_"))

Samples = NDArray[np.complex64]
Decoder = Callable[..., Iterable[Any]]


class scheme_type(type(_python_code)):  # type: ignore[misc]
    """Notes each scheme's arguments. Dask can also find it by name, unlike pybind11's own."""

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        made = type.__call__(cls, *arguments, **keywords)
        if "_geometry" not in vars(made):
            raise TypeError(f"{cls.__name__} must call ura.scheme's super().__init__()")
        given = inspect.signature(made.__init__).bind(*arguments, **keywords)
        given.apply_defaults()
        # Schemes are compared by their reprs, in which 64.0 and 64 would differ.
        sizes = {
            name: size
            for name, size in zip(SIZES, made._geometry, strict=False)
            if isinstance(number := plain(given.arguments.get(name)), int | float)
            and number == size
        }
        vars(made).setdefault("parameters", given.arguments | sizes)
        return made


class scheme(_python_code, metaclass=scheme_type):
    """A code of your own: derive from it, and write encode_message() and decode_frame().

    Attributes:
        parameters: what tells it from others of its class. By default, the class's arguments.
        revision: set it to decide when a sweep may resume, in place of a digest of the object.
    """

    revision: int | str | None = None
    _geometry: tuple[int, int, int, int, bool, float]
    _given_energy: float | None

    def __init__(
        self,
        message_bits: int,
        slot_length: int,
        slot_count: int = 1,
        words_per_message: int | None = None,
        *,
        message_energy: float | None = None,
        time_domain: bool = False,
        delay_tolerance: float = 0.0,
    ) -> None:
        """A frame is `slot_count` slots of `slot_length` samples.

        Args:
            words_per_message: the most slots that one user fills (default: all).
            message_energy: the mean energy of one user's frame (default: it is measured).
            time_domain: a slot's entries are samples in time, not an OFDM symbol's subcarriers.
            delay_tolerance: the max_delay that ura.receiver gives its decoder.
        """
        if message_energy is not None and not 0 < message_energy < math.inf:
            raise ValueError(f"message_energy must be a positive number, not {message_energy}")
        words = slot_count if words_per_message is None else words_per_message
        sizes = map(whole, SIZES, (message_bits, slot_length, slot_count, words))
        geometry: tuple[Any, ...] = *sizes, bool(time_domain), delay_tolerance
        _python_code.__init__(self, *geometry)
        # Not by assignment, which a frozen dataclass refuses.
        vars(self).update(_geometry=geometry, _given_energy=message_energy)

    def _guard(self, name: str) -> Any:
        # Until then the C++ half is raw memory.
        if name in NATIVE and "_geometry" not in super().__getattribute__("__dict__"):
            raise TypeError(f"call ura.scheme's super().__init__() before using {name}")
        return super().__getattribute__(name)

    # Under this name it would hide every misspelt attribute from a type checker.
    if not TYPE_CHECKING:
        __getattribute__ = _guard

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(getattr(type(self), name, None), property) and name in NATIVE:
            raise AttributeError(f"{name} cannot be set; give it to super().__init__()")
        super().__setattr__(name, value)

    def encode_message(self, bits: NDArray[np.uint8]) -> ArrayLike:
        """One user's whole frame, of frame_length samples."""
        raise NotImplementedError(f"{type(self).__name__} has no encode_message()")

    def decode_frame(self, y: Samples) -> Iterable[Any]:
        """The messages in y, as rows of bits, payloads or detections.

        y is [frame_length], or [antennas, frame_length]. The keywords of decode() are passed if
        the method names them, or has **options. Several threads may call it at once.
        """
        raise NotImplementedError(f"{type(self).__name__} has no decode_frame()")

    @property
    def decoder_revision(self) -> str:
        return revision_of(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self), self._geometry), vars(self)

    # C++ calls the rest.

    def _decoder(self) -> Decoder:
        return self.decode_frame

    def _takes(self, name: str) -> bool:
        return takes_keyword(self._decoder(), name)

    def _encode(self, bits: NDArray[np.uint8]) -> Samples:
        frame = np.asarray(self.encode_message(bits))
        shapes = [(self.frame_length,), (self.slot_count, self.slot_length)]
        if frame.shape not in shapes or frame.dtype.kind not in "biufc":
            raise ValueError(
                f"encode_message() must give {self.frame_length} numbers, not {frame.dtype} of the "
                f"shape {frame.shape}"
            )
        if not np.isfinite(frame).all():
            raise ValueError("encode_message() gave a sample that is not finite")
        return frame.astype(np.complex64).ravel()

    def _energy(self) -> float:
        if (energy := self._given_energy) is None:
            frames = map(self._encode, self.random_messages(ENERGY_MESSAGES))
            total = sum(np.sum(abs(each).astype(float) ** 2) for each in frames)
            if total == 0:
                raise ValueError("encode_message() gives only zeros, which have no Eb/N0")
            energy = float(total) / ENERGY_MESSAGES
        return energy

    def _decode(self, y: Samples, options: dict[str, Any]) -> detections:
        y[~np.isfinite(y)] = 0
        found = self._decoder()(y, **{k: v for k, v in options.items() if self._takes(k)})
        if not isinstance(found, Iterable):
            raise TypeError(f"a decoder must give a list of messages, not {found!r}")
        result = detections(map(self._detection_of, found))
        if isinstance(found, detections):
            vars(result).update(vars(found))
        return result

    def _detection_of(self, message: Any) -> detection:
        if isinstance(message, bytes) and len(message) == self.payload_size:
            message = np.unpackbits(np.frombuffer(message, np.uint8))[: self.message_bits]
        bits = message.bits if isinstance(message, detection) else message
        if np.shape(bits) != (self.message_bits,):
            raise ValueError(
                f"a decoder must give a list whose messages each have {self.message_bits} bits or "
                f"{self.payload_size} bytes, not {message!r}; for one message, give [bits]"
            )
        return message if isinstance(message, detection) else detection(bits)


def _blank(kind: type[scheme], geometry: tuple[Any, ...]) -> scheme:
    made = kind.__new__(kind)
    _python_code.__init__(made, *geometry)
    return made


def takes_keyword(function: Callable[..., Any], name: str) -> bool:
    try:
        inspect.signature(function).bind_partial(None, **{name: None})
    except (TypeError, ValueError):
        return False
    return True


class with_decoder(scheme):
    """A code's frames, decoded by `function(code, y)` in place of its own decoder."""

    def __init__(self, waveform: code, function: Decoder) -> None:
        with contextlib.suppress(ValueError):  # Some built-in functions have no signature.
            try:
                inspect.signature(function).bind_partial(waveform, None)
            except TypeError:
                raise TypeError(f"decoder must be a function of (code, y): {function!r}") from None
        self._code, self._function = waveform, function
        self.parameters = {"code": waveform, "decoder": getattr(function, "__name__", "function")}
        super().__init__(
            waveform.message_bits,
            waveform.slot_length,
            waveform.slot_count,
            waveform.words_per_message,
            delay_tolerance=waveform.delay_tolerance if self._takes("max_delay") else 0,
        )

    def _decoder(self) -> Decoder:
        return functools.partial(self._function, self._code)
