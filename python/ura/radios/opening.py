# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a USRP, and reading back what it made of each setting."""

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from gnuradio import gr

from ..support.optional import need
from .clocks import REFERENCES, lock_to_reference

# A rate that is further off than this share was not rounded to a divider, but is out of range.
WORST_COERCION = 0.25
# Rates that differ by less are equal but for rounding.
SAME_RATE = 1e-9
# In Hz; far more than a synthesiser's step, and far less than any radio's own error.
SAME_FREQUENCY = 100.0
# The share of the sample rate that the signal takes up.
OCCUPIED_BAND = 0.8

# What UHD says, and what the user can do about it.
CAUSES = {
    "No devices found": "no radio was found",
    "2 RX 1 TX": "a B210 cannot use two channels one way and one the other; "
    "an access point on it has one antenna",
    "uhd_images_downloader": "UHD lacks the radio's images; run `sudo uhd_images_downloader`",
}


def require_gain(way: str, gain_db: float | None) -> None:
    if gain_db is not None and not (isinstance(gain_db, Real) and math.isfinite(gain_db)):
        raise ValueError(f"the {way} gain must be a finite number, not {gain_db!r}")


@dataclass(frozen=True)
class usrp:
    """A radio's settings. Its source and its sink share one device.

    A radio may coerce the rate, so give other blocks what get_samp_rate() of the source or the
    sink says. That, and any setting that the radio clips, is logged as a warning.

    Attributes:
        device: UHD's device arguments.
        shared_clock: take PPS as well as 10 MHz from the reference.
        reference: "internal", "external" or "gpsdo"; by default external with a shared clock.
        lo_offset: the local oscillator, which leaks, is this many Hz from the carrier.
        bandwidth: of the analogue filters, in Hz.
        rx_antenna, tx_antenna: the ports, such as "RX2" and "TX/RX".
        subdevice: UHD's specification of the channels, such as "A:B".
    """

    device: str
    sample_rate: float = 1e6
    frequency: float = 915e6
    shared_clock: bool = False
    reference: str | None = None
    lo_offset: float = 0.0
    bandwidth: float | None = None
    rx_antenna: str | None = None
    tx_antenna: str | None = None
    subdevice: str | None = None
    _warnings: set[str] = field(default_factory=set, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.reference not in (None, *REFERENCES):
            known = ", ".join(REFERENCES)
            raise ValueError(f"reference must be one of {known}, not {self.reference!r}")
        if self.shared_clock and self.reference == "internal":
            raise ValueError("a shared clock needs the external reference or a GPSDO")
        for name in ("sample_rate", "frequency", "lo_offset"):
            if not math.isfinite(getattr(self, name)):
                raise ValueError(f"{name} must be a finite number, not {getattr(self, name)}")
        if self.bandwidth is not None and not 0 < self.bandwidth < math.inf:
            raise ValueError(f"bandwidth must be a positive number, not {self.bandwidth:g}")

    def source(self, gain_db: float | None = None, channels: int = 1) -> Any:
        """Without `gain_db` the gain is the middle of the radio's range."""
        uhd = self._uhd()
        arguments = uhd.stream_args("fc32", channels=list(range(channels)))
        block = self._open(
            lambda: uhd.usrp_source(self.device, arguments), "receive", gain_db, channels
        )
        # A second of buffer rides out pauses of the computer.
        for channel in range(channels):
            block.set_min_output_buffer(channel, 1 << 20)
        return block

    def sink(self, gain_db: float = 0, bursts: bool = False) -> Any:
        """With `bursts` it follows `burst_length` and `tx_time` tags; otherwise it streams."""
        uhd = self._uhd()
        policy = "underflow_policy=next_burst" if bursts else ""
        arguments = uhd.stream_args("fc32", args=policy, channels=[0])
        length_tag = "burst_length" if bursts else ""
        return self._open(
            lambda: uhd.usrp_sink(self.device, arguments, length_tag), "transmit", gain_db, 1
        )

    def _uhd(self) -> Any:
        uhd = need("gnuradio.uhd", "radios")
        if "ura_virtual" in self.device:
            importlib.import_module("..virtual_usrp", __package__)
        return uhd

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.add(text)
            gr.logger("usrp").warn(text)

    def _open(self, make: Callable[[], Any], way: str, gain_db: float | None, channels: int) -> Any:
        require_gain(way, gain_db)
        try:
            block = make()
            self._choose_channels(block, channels)
            reference = self.reference or ("external" if self.shared_clock else None)
            if reference not in (None, "internal"):
                lock_to_reference(block, str(reference), self.shared_clock)
            block.set_samp_rate(self.sample_rate)
            # A radio refuses its channels, or changes its master clock for them, only as a stream
            # opens. Left to the flowgraph, that would hang its start or spoil the time.
            block.start()
            block.stop()
            for channel in range(channels):
                self._choose_antenna(block, way, channel)
                self._tune(block, channel)
                self.set_gain(block, way, gain_db, channel)
        except (RuntimeError, LookupError, ValueError) as error:
            text = " ".join(str(error).split())
            cause = next((ours for theirs, ours in CAUSES.items() if theirs in text), text)
            raise OSError(f"cannot open {self.device!r}: {cause}") from None
        self._check_rate(block.get_samp_rate())
        return block

    def _choose_channels(self, block: Any, channels: int) -> None:
        if self.subdevice:
            block.set_subdev_spec(self.subdevice, 0)
        offered = [
            each
            for board in range(block.get_num_mboards())
            for each in block.get_subdev_spec(board).split()
        ]
        if channels > len(offered):
            raise ValueError(f"{channels} channels are wanted, and it has {' '.join(offered)}")

    def _choose_antenna(self, block: Any, way: str, channel: int) -> None:
        if name := self.rx_antenna if way == "receive" else self.tx_antenna:
            if name not in (known := block.get_antennas(channel)):
                raise ValueError(f"its {way} antennas are {', '.join(known)}, not {name}")
            block.set_antenna(name, channel)

    def _tune(self, block: Any, channel: int) -> None:
        if self.bandwidth is not None:
            block.set_bandwidth(self.bandwidth, channel)
            if not math.isclose(got := block.get_bandwidth(channel), self.bandwidth, rel_tol=0.01):
                self._warn(f"the bandwidth of {self.bandwidth:g} Hz was clipped to {got:g} Hz")
        request = self._uhd().tune_request
        # With no offset of ours, UHD may know one that the daughterboard needs.
        block.set_center_freq(
            request(self.frequency, self.lo_offset) if self.lo_offset else request(self.frequency),
            channel,
        )
        if abs((tuned := block.get_center_freq(channel)) - self.frequency) > SAME_FREQUENCY:
            self._warn(
                f"the frequency of {self.frequency / 1e6:.9g} MHz was clipped to "
                f"{tuned / 1e6:.9g} MHz"
            )
        edge = OCCUPIED_BAND * block.get_samp_rate() / 2
        if 0 < abs(self.lo_offset) < edge:
            self._warn(f"an LO offset under {edge:g} Hz leaves the leak within the signal's band")
        if 0 < block.get_bandwidth(channel) < (needed := 2 * (abs(self.lo_offset) + edge)):
            self._warn(
                f"the radio's filters cut the signal, which needs {needed:g} Hz of bandwidth"
            )

    def set_gain(self, block: Any, way: str, gain_db: float | None, channel: int) -> None:
        """Sets the gain of its source or sink, whose `way` is "receive" or "transmit"."""
        require_gain(way, gain_db)
        gains = block.get_gain_range(channel)
        low, high = gains.start(), gains.stop()
        block.set_gain((low + high) / 2 if gain_db is None else gain_db, channel)
        if gain_db is not None and not low <= gain_db <= high:
            self._warn(
                f"the {way} gain of {gain_db:g} dB was clipped to {block.get_gain(channel):g} dB; "
                f"its range is {low:g} to {high:g} dB"
            )

    def _check_rate(self, rate: float) -> None:
        if not math.isclose(rate, self.sample_rate, rel_tol=WORST_COERCION):
            raise ValueError(f"the radio cannot run at {self.sample_rate:g} S/s; try {rate:g}")
        if not math.isclose(rate, self.sample_rate, rel_tol=SAME_RATE):
            self._warn(
                f"the rate of {self.sample_rate:.12g} S/s was coerced to {rate:.12g} S/s; "
                "every radio of the link must run at that"
            )
