# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting what goes wrong with a USRP's bursts."""

from typing import Any

import pmt
from gnuradio import gr

from ..flowgraphs.python_block import kept_alive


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
