# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that hands messages to Python."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .python_block import kept_alive


class callback_sink(kept_alive, gr.basic_block):
    """Calls a function with each message on the port "in", converted to Python objects.

    A PDU arrives as (dict, array). Calls cease after `limit` messages, or after an exception,
    which `error` keeps.
    """

    def __init__(self, callback: Callable[[Any], object], limit: float = float("inf")) -> None:
        gr.basic_block.__init__(self, name="callback_sink", in_sig=None, out_sig=None)
        self.error: Exception | None = None
        self.count = 0
        self._callback = callback
        self._limit = limit
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._handle)

    def drain(self) -> None:
        """Once the flowgraph has stopped, handles the messages that it left in the port's queue."""
        while (message := self.delete_head_nowait(pmt.intern("in"))) is not None:
            self._handle(message)

    def _handle(self, message: Any) -> None:
        try:
            if self.error is None and self.count < self._limit:
                self._callback(to_python(message))
        except Exception as error:
            self.error = error
        self.count += 1


def to_python(message: Any) -> Any:
    """As pmt.to_python, which would try to read a PDU as a dictionary."""
    if pmt.is_pair(message) and pmt.is_uniform_vector(pmt.cdr(message)):
        return pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
    return pmt.to_python(message)
