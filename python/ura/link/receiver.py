# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver as one block."""

from typing import Any

from gnuradio import gr

from .. import _native as ura
from ..presets import as_code, delay_tolerance

COMPLEX = gr.sizeof_gr_complex


class receiver(gr.hier_block2):
    """A radio's samples go in, on one input an antenna; a PDU for each message leaves on "pdus".

    It is an air_receiver and a frame_decoder, and has the ports and keywords of both.
    `max_delay` defaults to what the code tolerates: a sixteenth of a slot for CHIRRUP.
    """

    def __init__(
        self,
        code: ura.code | str = "default",
        max_delay: float | None = None,
        framing: str = "beacon",
        antennas: int = 1,
        sample_rate: float = 1e6,
        equalise: bool = True,
        **decoding: Any,
    ) -> None:
        code = as_code(code)
        max_delay = delay_tolerance(code) if max_delay is None else max_delay
        self.air = ura.air_receiver(code, framing, antennas, sample_rate, equalise=equalise)
        self.decoder = ura.frame_decoder(code, antennas=antennas, max_delay=max_delay, **decoding)
        inputs = gr.io_signature(antennas, antennas, COMPLEX)
        gr.hier_block2.__init__(self, "receiver", inputs, gr.io_signature(0, 0, 0))
        for antenna in range(antennas):
            self.connect((self, antenna), (self.air, antenna), (self.decoder, antenna))
        for block, port in [(self.decoder, "pdus"), (self.decoder, "frames"), (self.air, "timing")]:
            self.message_port_register_hier_out(port)
            self.msg_connect(block, port, self, port)

    def set_effort(self, effort: str) -> None:
        self.decoder.set_effort(effort)

    def counts(self) -> dict[str, int]:
        """The counters of both blocks. `frames` are those decoded."""
        return self.air.counts() | self.decoder.counts()
