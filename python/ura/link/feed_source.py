# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that gives a flowgraph the frames of a frame_pacer."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._native import _message_bits, code
from ..flowgraphs.python_block import kept_alive
from .pacing import frame_pacer

WAKE = pmt.intern("wake")


class feed_source(kept_alive, gr.sync_block):
    """Gives the bits and tags of a message_source, for each frame as it becomes due."""

    def __init__(self, pacer: frame_pacer, waveform: code) -> None:
        gr.sync_block.__init__(self, "feed_source", None, [np.uint8])
        self._pacer, self._code = pacer, waveform
        self._rest: NDArray[np.uint8] = np.zeros(0, np.uint8)
        self.message_port_register_in(WAKE)
        self.set_msg_handler(WAKE, self._on_wake)

    def work(self, _: Any, outputs: Any) -> int:
        if not self._rest.size:
            if (payloads := self._pacer.next_frame()) is None:
                if self._pacer.has_ended():
                    return -1
                # Otherwise the scheduler rests a source that gave nothing for a quarter second.
                self._post(WAKE, pmt.PMT_T)
                return 0
            self._begin_frame(payloads)
        count = min(len(outputs[0]), len(self._rest))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count

    def _on_wake(self, _message: Any) -> None:
        """The message's arrival is all that is needed."""

    def _begin_frame(self, payloads: list[bytes]) -> None:
        start = self.nitems_written(0)
        self.add_item_tag(0, start, pmt.intern("frame"), pmt.from_uint64(self._pacer.frames - 1))
        self.add_item_tag(0, start, pmt.intern("users"), pmt.from_long(len(payloads)))
        # An empty frame has one placeholder.
        bits = [_message_bits(self._code, each) for each in payloads]
        self._rest = np.array(bits or [[0] * self._code.message_bits], np.uint8).ravel()
