# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver as one block."""

import enum
import functools
from typing import Any

from gnuradio import gr

from .. import _native as ura
from ..presets import as_code, default_delay, preset, preset_names

COMPLEX = gr.sizeof_gr_complex

#: Counts are whole numbers, so a preset's name travels in one that knows its name.
PRESET_NUMBERS = enum.IntEnum("preset", preset_names())  # type: ignore[misc]


@functools.cache
def named_presets() -> list[tuple[str, ura.code]]:
    return [(name, preset(name)) for name in preset_names()]


class receiver(gr.hier_block2):
    """A radio's samples go in, on one input an antenna; a PDU for each message leaves on "pdus".

    It is an air_receiver and a frame_decoder, and has the ports of both. Other keywords go to the
    frame_decoder. `max_delay` defaults to the code's delay_tolerance.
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
        if max_delay is None:
            max_delay = default_delay(code, decoding.get("method", "list"))
        self.air = ura.air_receiver(code, framing, antennas, sample_rate, equalise=equalise)
        self.decoder = ura.frame_decoder(code, antennas=antennas, max_delay=max_delay, **decoding)
        others = [each for each in named_presets() if each[1] != code]
        self.air.look_for_other_codes(others, self.decoder)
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
        """The counters of both blocks. `frames` are those decoded.

        `other_preset` is 0, or a number whose `name` is the preset that the signal was sent with.
        """
        name = self.air.other_preset()
        other = {"other_preset": PRESET_NUMBERS[name] if name else 0}
        return self.air.counts() | self.decoder.counts() | other

    def diagnosis(self) -> list[str]:
        """A sentence for each thing that is wrong with the signal. Each is also logged, once."""
        return self.air.diagnosis()
