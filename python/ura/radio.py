# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening USRPs, real or virtual, and counting what goes wrong with their bursts."""

import importlib
import math
import time
from dataclasses import dataclass
from typing import Any

import pmt
from gnuradio import gr

from .optional import need
from .python_block import kept_alive

# A terminal's clock must be within what the synchroniser follows, with room for its oscillator.
RATE_TOLERANCE = 100e-6


@dataclass(frozen=True)
class usrp:
    """A radio's settings. Its source and its sink share one device.

    Attributes:
        device: UHD's device arguments.
        shared_clock: take 10 MHz and PPS from the radio's inputs.
    """

    device: str
    sample_rate: float = 1e6
    frequency: float = 915e6
    shared_clock: bool = False

    def source(self, gain_db: float = 0, channels: int = 1) -> Any:
        uhd = self._uhd()
        arguments = uhd.stream_args("fc32", channels=list(range(channels)))
        block = self._open(lambda: uhd.usrp_source(self.device, arguments), gain_db, channels)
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
        return self._open(lambda: uhd.usrp_sink(self.device, arguments, length_tag), gain_db, 1)

    def _uhd(self) -> Any:
        uhd = need("gnuradio.uhd", "radios")
        if "ura_virtual" in self.device:
            importlib.import_module(".virtual_usrp", __package__)
        return uhd

    def _open(self, make: Any, gain_db: float, channels: int) -> Any:
        try:
            block = make()
            if self.shared_clock:
                block.set_clock_source("external")
                block.set_time_source("external")
            block.set_samp_rate(self.sample_rate)
            for channel in range(channels):
                block.set_center_freq(self.frequency, channel)
                block.set_gain(gain_db, channel)
        except (RuntimeError, IndexError, KeyError) as error:
            missing = "No devices found" in str(error)
            cause = "no radio was found" if missing else " ".join(str(error).split())
            raise OSError(f"cannot open {self.device!r}: {cause}") from None
        rate = block.get_samp_rate()
        if not math.isclose(rate, self.sample_rate, rel_tol=RATE_TOLERANCE):
            raise ValueError(f"the radio cannot run at {self.sample_rate:g} S/s; try {rate:g}")
        return block


def set_clocks_at_next_pulse(*blocks: Any) -> None:
    """Sets radios that share PPS to the computer's time.

    Computers agree on the second if their clocks are within 0.4 s of the pulses, as under GPS
    and NTP. Radios on one computer agree under any pulse if they are set in one call.
    """
    deadline = time.monotonic() + 2.5
    last = blocks[0].get_time_last_pps().get_real_secs()
    while blocks[0].get_time_last_pps().get_real_secs() == last:
        if time.monotonic() > deadline:
            raise OSError("no pulse arrives at the radio's PPS input")
        time.sleep(0.01)
    next_second = need("gnuradio.uhd", "radios").time_spec(float(round(time.time()) + 1))
    for block in blocks:
        block.set_time_next_pps(next_second)
    time.sleep(1.1)


class burst_monitor(kept_alive, gr.basic_block):
    """Counts and logs the late bursts and underflows among a USRP sink's "async_msgs"."""

    KINDS = (
        ("burst_ack", "acknowledged"),
        ("time_error", "late"),
        ("underflow", "underflows"),
        ("underflow_in_packet", "underflows"),
        ("seq_error", "lost_packets"),
        ("seq_error_in_burst", "lost_packets"),
    )

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "burst_monitor", in_sig=None, out_sig=None)
        self._counts = {name: 0 for _, name in self.KINDS}
        self._log = gr.logger("burst_monitor")
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._handle)

    def counts(self) -> dict[str, int]:
        return dict(self._counts)

    def _handle(self, message: Any) -> None:
        try:
            codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        except (ValueError, RuntimeError):
            return
        for event, name in self.KINDS:
            if pmt.is_pair(codes) and pmt.list_has(codes, pmt.intern(event)):
                count = self._counts[name] = self._counts[name] + 1
                if name != "acknowledged" and count.bit_count() == 1:
                    self._log.warn(f"the radio reports {event} ({count} so far)")
