# SPDX-License-Identifier: GPL-3.0-or-later
"""All that a set-up knows of a radio. A new kind of radio implements these two classes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar

from gnuradio import gr

from ..support.numbers import plain, whole

# The share of the sample rate that the signal takes up.
OCCUPIED_BAND = 0.8
# Rates that differ by less are equal but for rounding.
SAME_RATE = 1e-9


def as_finite(name: str, value: object) -> float:
    """Any real number, NumPy's too, as a float, which is all that the drivers' bindings take."""
    if not (isinstance(number := plain(value), Real) and math.isfinite(number)):
        raise ValueError(f"{name} must be a finite number, not {number!r}")
    return float(number)


def as_count(name: str, value: object, least: int) -> int:
    """A whole number of any type, such as 2.0, as an int."""
    if (count := whole(name, value)) < least:
        raise ValueError(f"{name} must be {least} or more, not {count}")
    return count


def as_gain(way: str, gain_db: object) -> float | None:
    return None if gain_db is None else as_finite(f"the {way} gain", gain_db)


def device_arguments(device: str) -> dict[str, str]:
    """The pairs of "key=value,key=value", which both UHD and SoapySDR take."""
    pairs = (each.partition("=") for each in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


@dataclass(frozen=True)
class radio_capabilities:
    """What a kind of radio can do through its driver.

    Whether one radio transmits at all, and how many channels it has, shows when it is opened.

    Attributes:
        timed_bursts: it sends a burst at a given time, on the clock that stamps what it receives.
        shared_clock: it takes its frequency and its time from 10 MHz and PPS.
        reports_bursts: it reports underflows, late bursts, and each burst that has left it.
    """

    timed_bursts: bool
    shared_clock: bool
    reports_bursts: bool


class radio_stream(ABC):
    """One open side of a radio, which gives or takes samples at the signal's own rate.

    Attributes:
        block: the driver's source or sink.
        way: "receive" or "transmit".
        counter: a block whose counts() tell what has gone wrong since attach(), or None.
    """

    def __init__(self, radio: "radio_settings", block: Any, way: str, channels: int) -> None:
        self.radio, self.block, self.way, self.channels = radio, block, way, channels
        self.counter: Any = None

    @abstractmethod
    def sample_rate(self) -> float:
        """That at which the signal really runs."""

    @abstractmethod
    def frequency(self) -> float:
        """Where the signal's centre really is."""

    @abstractmethod
    def gain_range(self, channel: int = 0) -> tuple[float, float]:
        """The lowest and the highest gain, in dB."""

    @abstractmethod
    def _apply_gain(self, gain_db: float, channel: int) -> None:
        """Sets a gain that is within the range."""

    @abstractmethod
    def attach(self, graph: gr.hier_block2, timed_period: int = 0) -> Any:
        """Connects its blocks in `graph`, and gives the one that has the signal's samples.

        A station that sends timed bursts gives their period, in samples. The block of a receive
        stream then grants each period of the radio's clock, on its port "timing".
        """

    def counts(self) -> dict[str, int]:
        return {} if self.counter is None else dict(self.counter.counts())

    def description(self) -> str:
        gain_db, (_, highest) = self.block.get_gain(0), self.gain_range()
        return f"{self.way} gain {gain_db:g} of {highest:g} dB"

    def set_gain(self, gain_db: float | None, channel: int | None = None) -> None:
        """Of one channel, or of all. None is the middle of the radio's range."""
        gain_db = as_gain(self.way, gain_db)
        for each in range(self.channels) if channel is None else [channel]:
            low, high = self.gain_range(each)
            clipped = (low + high) / 2 if gain_db is None else min(max(gain_db, low), high)
            self._apply_gain(clipped, each)
            if gain_db not in (None, clipped):
                self.radio.warn(
                    f"the {self.way} gain of {gain_db:g} dB was clipped to {clipped:g} dB; "
                    f"its range is {low:g} to {high:g} dB"
                )


@dataclass(frozen=True)
class radio_settings(ABC):
    """The settings of one radio. Nothing is opened until a stream is."""

    capabilities: ClassVar[radio_capabilities]
    #: The GNU Radio module that drives this kind of radio.
    driven_by: ClassVar[str]

    device: str
    sample_rate: float = 1e6
    frequency: float = 915e6
    _warnings: set[str] = field(default_factory=set, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._hold_numbers("sample_rate", "frequency")

    def _hold_numbers(self, *names: str) -> None:
        for name in names:
            object.__setattr__(self, name, as_finite(name, getattr(self, name)))

    def _hold_optional_widths(self, *names: str) -> None:
        """For settings in Hz that are either None or positive."""
        for name in names:
            if (value := plain(getattr(self, name))) is not None:
                if not (isinstance(value, Real) and 0 < float(value) < math.inf):
                    raise ValueError(f"{name} must be a positive number, not {value}")
                self._hold_numbers(name)

    @abstractmethod
    def open_receiver(self, gain_db: float | None = None, channels: int = 1) -> radio_stream:
        """Without `gain_db` the gain is the middle of the radio's range."""

    @abstractmethod
    def open_transmitter(self, gain_db: float = 0, bursts: bool = False) -> radio_stream:
        """With `bursts` it follows `burst_length` and `tx_time` tags; otherwise it streams."""

    def on_shared_clock(self) -> "radio_settings":
        """The same radio, on 10 MHz and PPS. It needs the capability `shared_clock`."""
        raise ValueError(f"{self.device!r} cannot take a shared clock")

    def settle(self, stream: radio_stream) -> None:  # noqa: B027
        """Called with one of its streams once all are open. Most radios have nothing to do."""

    def warn(self, text: str) -> None:
        """Logs a warning, unless this radio has already given it."""
        if text not in self._warnings:
            self._warnings.add(text)
            gr.logger(type(self).__name__).warn(text)

    def cannot_open(self, error: Exception, causes: dict[str, str]) -> OSError:
        """`causes` has phrases of the driver's errors, and what each means for the user."""
        text = " ".join(str(error).split())
        cause = next((ours for theirs, ours in causes.items() if theirs in text), text)
        return OSError(f"cannot open {self.device!r}: {cause}")
