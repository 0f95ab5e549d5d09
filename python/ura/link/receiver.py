# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver as one block."""

import enum
import functools
from typing import Any

from gnuradio import gr

from .. import _blocks, _native as ura
from ..schemes import as_code, preset, preset_names, with_decoder
from ..support.numbers import whole
from .ports import expose_inputs, expose_outputs

COMPLEX = gr.sizeof_gr_complex
DECODER_PORTS = ("pdus", "frames", "text")
AIR_PORTS = ("timing", "status")

#: Counts are whole numbers, so a preset's name travels in one that knows its name.
PRESET_NUMBERS = enum.IntEnum("preset", preset_names())  # type: ignore[misc]


@functools.cache
def named_presets() -> list[tuple[str, ura.code]]:
    return [(name, preset(name)) for name in preset_names()]


def decoded_code(code: ura.code, decoder: Any) -> ura.code:
    return code if decoder is None else with_decoder(code, decoder)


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
        code, antennas = as_code(code), whole("antennas", antennas)
        self._code = decoded_code(code, decoding.get("decoder"))
        self._max_delay, self._method = max_delay, decoding.get("method", "list")
        self.air, self.decoder = self.parts(
            code, max_delay, framing, antennas, sample_rate, equalise, **decoding
        )
        others = [each for each in named_presets() if each[1] != code]
        self.air.look_for_other_codes(others, self.decoder)
        inputs = gr.io_signature(antennas, antennas, COMPLEX)
        gr.hier_block2.__init__(self, "receiver", inputs, gr.io_signature(0, 0, 0))
        for antenna in range(antennas):
            self.connect((self, antenna), (self.air, antenna), (self.decoder, antenna))
        expose_outputs(self, self.decoder, *DECODER_PORTS)
        expose_outputs(self, self.air, *AIR_PORTS)
        expose_inputs(self, self.air, "bursts")

    @staticmethod
    def parts(
        code: ura.code | str = "default",
        max_delay: float | None = None,
        framing: str = "beacon",
        antennas: int = 1,
        sample_rate: float = 1e6,
        equalise: bool = True,
        **decoding: Any,
    ) -> tuple[_blocks.air_receiver, _blocks.frame_decoder]:
        """Its two blocks, unconnected."""
        code = as_code(code)
        if max_delay is None:
            decoded = decoded_code(code, decoding.get("decoder"))
            max_delay = decoded.default_delay(decoding.get("method", "list"))
        return (
            _blocks.air_receiver(code, framing, antennas, sample_rate, equalise=equalise),
            _blocks.frame_decoder(code, antennas=antennas, max_delay=max_delay, **decoding),
        )

    def set_effort(self, effort: str) -> None:
        self.decoder.set_effort(effort)

    def set_options(self, **options: Any) -> None:
        """Changes these keywords of decode(). A max_delay of None is the default again."""
        given, method = (
            options.pop("max_delay", self._max_delay),
            options.get("method", self._method),
        )
        max_delay = self._code.default_delay(method) if given is None else given
        self.decoder.set_options(max_delay=max_delay, **options)
        self._max_delay, self._method = given, method

    def locked(self) -> bool:
        """Whether it found one of the last two periods. The port "status" tells this too."""
        return self.air.locked()

    def counts(self) -> dict[str, int]:
        """The counters of both blocks. `frames` are those decoded.

        `other_preset` is 0, or a number whose `name` is the preset that the signal was sent with.
        """
        name = self.air.other_preset()
        other = {"other_preset": PRESET_NUMBERS[name] if name else 0}
        return self.air.counts() | self.decoder.counts() | other

    def diagnosis(self) -> list[str]:
        """A sentence for each thing that is wrong, with the signal or with keeping up with it.

        Each is also logged, once.
        """
        return self.air.diagnosis()
