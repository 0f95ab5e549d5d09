# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole transmitter as one block."""

from typing import Any

from gnuradio import gr

from .. import _blocks, _native as ura
from ..schemes.presets import as_code
from .ports import expose_inputs, expose_outputs

COMPLEX = gr.sizeof_gr_complex


class transmitter(gr.hier_block2):
    """Payload PDUs go in on "pdus"; samples for a radio come out.

    Up to `users` PDUs share a frame. With `pad` it also takes text and shorter PDUs, as
    payload_input does. Other keywords are those of air_transmitter, whose "timing" port this block
    has too.
    """

    def __init__(
        self, code: ura.code | str = "default", users: int = 1, pad: bool = False, **air: Any
    ) -> None:
        code = as_code(code)
        self.source, self.air = self.parts(code, users, pad, **air)
        self._timed = air.get("timed", False)
        gr.hier_block2.__init__(
            self, "transmitter", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, COMPLEX)
        )
        self.connect(
            self.source, _blocks.encoder(code), _blocks.slot_mapper(code, True), self.air, self
        )
        expose_inputs(self, self.source, "pdus")
        expose_inputs(self, self.air, "timing")
        expose_outputs(self, self.source, "sent")

    @staticmethod
    def parts(
        code: ura.code | str = "default", users: int = 1, pad: bool = False, **air: Any
    ) -> tuple[_blocks.payload_input, _blocks.air_transmitter]:
        """Its first and its last block, unconnected."""
        code = as_code(code)
        return _blocks.payload_input(code, users, pad=pad), _blocks.air_transmitter(code, **air)

    def set_users(self, users: int) -> None:
        self.source.set_users(users)

    def counts(self) -> dict[str, int]:
        """Frames sent and PDUs dropped; with timed bursts, also periods skipped."""
        counts = {"frames": self.air.frames(), "dropped": self.source.dropped()}
        return counts | {"skipped": self.air.skipped()} if self._timed else counts
