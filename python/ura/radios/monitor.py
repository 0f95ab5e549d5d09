# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting what goes wrong with a USRP's bursts, and passing the counts on."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from ..flowgraphs.python_block import kept_alive
from .interface import as_finite


class burst_monitor(kept_alive, gr.basic_block):
    """Counts and logs the late bursts and underflows among a USRP sink's "async_msgs".

    An X310 or an N310 reports every packet of a late burst. Reports count as one burst if they
    come within `same_burst` seconds of the first, on the radio's clock, and no burst has ended in
    between. Half of the period suits that, and 0 suits a B2xx, which reports a burst once.
    """

    KINDS = (
        ("burst_ack", "acknowledged"),
        ("time_error", "late"),
        ("underflow", "underflows"),
        ("underflow_in_packet", "underflows"),
        ("seq_error", "lost_packets"),
        ("seq_error_in_burst", "lost_packets"),
    )

    def __init__(self, same_burst: float = 0.02) -> None:
        self._same_burst = as_finite("same_burst", same_burst)
        gr.basic_block.__init__(self, "burst_monitor", in_sig=None, out_sig=None)
        self._counts = {name: 0 for _, name in self.KINDS}
        self._late_since: float | None = None
        self._log = gr.logger("burst_monitor")
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._handle)

    def counts(self) -> dict[str, int]:
        """`acknowledged` counts the bursts whose end has left the radio.

        It does not mean that anybody heard them: no receiver ever answers.
        """
        return dict(self._counts)

    def _handle(self, message: Any) -> None:
        try:
            codes, stamp = (
                pmt.dict_ref(pmt.cdr(message), pmt.intern(key), pmt.PMT_NIL)
                for key in ("event_code", "time_spec")
            )
            seconds = None
            if pmt.is_pair(stamp):
                seconds = pmt.to_double(pmt.car(stamp)) + pmt.to_double(pmt.cdr(stamp))
        except (ValueError, RuntimeError):
            return
        for event, name in self.KINDS:
            if pmt.is_pair(codes) and pmt.list_has(codes, pmt.intern(event)):
                self._count(event, name, seconds)

    def _count(self, event: str, name: str, seconds: float | None) -> None:
        if name == "acknowledged":
            self._late_since = None
        elif name == "late":
            if self._continues_late_burst(seconds):
                return
            self._late_since = seconds
        count = self._counts[name] = self._counts[name] + 1
        if name != "acknowledged" and count.bit_count() == 1:
            self._log.warn(f"the radio reports {event} ({count} so far)")

    def _continues_late_burst(self, seconds: float | None) -> bool:
        if seconds is None or self._late_since is None:
            return False
        return 0 <= seconds - self._late_since < self._same_burst


class count_publisher(kept_alive, gr.basic_block):
    """Reads some counts at each message on "tick", and gives them on "counts" if they changed."""

    def __init__(self, read: Callable[[], dict[str, int]]) -> None:
        gr.basic_block.__init__(self, "count_publisher", in_sig=None, out_sig=None)
        self._read = read
        self._published: dict[str, int] = {}
        self.message_port_register_in(pmt.intern("tick"))
        self.message_port_register_out(pmt.intern("counts"))
        self.set_msg_handler(pmt.intern("tick"), self._handle)

    def _handle(self, _: Any) -> None:
        if (counts := self._read()) != self._published:
            self._published = counts
            self.message_port_pub(pmt.intern("counts"), pmt.to_pmt(counts))
