# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of each set-up, with their radios. The command line and GRC both use these."""

import dataclasses
from typing import Any

from gnuradio import blocks, gr

from .. import _native as ura
from ..link.receiver import AIR_PORTS, DECODER_PORTS, receiver
from ..schemes.presets import as_code
from .clocks import set_clocks_at_next_pulse
from .monitor import burst_monitor
from .opening import require_gain, usrp

SETUPS = ("population", "access-point", "shared-clock")
COMPLEX = gr.sizeof_gr_complex
# Seconds. It rides out the pauses of a desktop computer.
DEFAULT_LEAD = 0.2


def _check_station(
    radio: usrp,
    code: ura.code | str,
    setup: str,
    *,
    tx_gain_db: float,
    rx_gain_db: float | None,
    lead: float,
    advance: float,
) -> None:
    """Refuses what can be refused without opening the radio."""
    if not isinstance(radio, usrp):
        raise TypeError(f"radio must be a USRP's settings, not {radio!r}")
    dataclasses.replace(radio, shared_clock=radio.shared_clock or setup == "shared-clock")
    require_gain("transmit", tx_gain_db)
    require_gain("receive", rx_gain_db)
    ura.air_transmitter(as_code(code), lead=lead, advance=advance)


class _station(gr.hier_block2):
    """What both ends share: a radio that may listen, send, or do both.

    Attributes:
        source, sink: gr-uhd's blocks, or None.
        air: the air_transmitter that feeds the sink, or None.
        sample_rate, frequency: those at which the radio really runs.
    """

    def __init__(self, name: str, inputs: int, outputs: int, radio: usrp, setup: str) -> None:
        if setup not in SETUPS:
            raise ValueError(f"setup must be one of {', '.join(SETUPS)}, not {setup!r}")
        gr.hier_block2.__init__(
            self,
            name,
            gr.io_signature(inputs, inputs, COMPLEX if inputs else 0),
            gr.io_signature(outputs, outputs, COMPLEX if outputs else 0),
        )
        shared = setup == "shared-clock"
        self.radio = dataclasses.replace(radio, shared_clock=True) if shared else radio
        self.setup = setup
        self._receive_channels = max(outputs, 1)
        self.source: Any = None
        self.sink: Any = None
        self.air: ura.air_transmitter | None = None
        self._monitor = burst_monitor()

    def _settle(self) -> None:
        """Reads back the radio once both sides are open, since either can change the other."""
        opened = [each for each in (self.source, self.sink) if each is not None]
        self.sample_rate: float = opened[0].get_samp_rate()
        self.frequency: float = opened[0].get_center_freq(0)
        if abs((other := opened[-1].get_samp_rate()) - self.sample_rate) > 1e-3:
            raise ValueError(
                f"the radio receives at {self.sample_rate:.12g} S/s and transmits at {other:.12g}; "
                "choose a rate that both sides have"
            )
        if self.radio.shared_clock:
            set_clocks_at_next_pulse(opened[0])

    def _send(self, frames: Any, air: ura.air_transmitter, timer: Any = None) -> None:
        """`timer` is the block whose "timing" messages grant timed bursts."""
        self.air = air
        self.connect(frames, air, self.sink)
        self.msg_connect(self.sink, "async_msgs", self._monitor, "in")
        if timer is not None:
            self.msg_connect(timer, "timing", air, "timing")

    def set_tx_gain_db(self, gain_db: float) -> None:
        """It has no effect in a set-up in which this end does not send."""
        if self.sink is not None:
            self.radio.set_gain(self.sink, "transmit", gain_db, 0)

    def set_rx_gain_db(self, gain_db: float | None) -> None:
        """It has no effect in a set-up in which this end does not listen."""
        for channel in range(0 if self.source is None else self._receive_channels):
            self.radio.set_gain(self.source, "receive", gain_db, channel)

    def burst_counts(self) -> dict[str, int]:
        """Periods given to the radio, periods skipped, and the counts of a burst_monitor."""
        sent, skipped = (self.air.frames(), self.air.skipped()) if self.air else (0, 0)
        return {"sent": sent, "skipped": skipped} | self._monitor.counts()


class usrp_transmitter(_station):
    """Frames go in, and a USRP sends them: as a whole population, or as one terminal.

    A terminal also listens, for the access point's beacons or to follow the shared clock. `lead`,
    `advance` and `max_bursts` are those of air_transmitter, and count only for a terminal.
    """

    def __init__(
        self,
        radio: usrp,
        code: ura.code | str = "default",
        setup: str = "population",
        tx_gain_db: float = 0,
        rx_gain_db: float | None = None,
        lead: float = DEFAULT_LEAD,
        advance: float = 0,
        max_bursts: int = 0,
    ) -> None:
        super().__init__("usrp_transmitter", 1, 0, radio, setup)
        code, timed = as_code(code), setup != "population"
        self.sink = self.radio.sink(tx_gain_db, bursts=timed)
        self.source = self.radio.source(rx_gain_db) if timed else None
        self._settle()
        rate, listener = self.sample_rate, None
        if timed:
            framing = "beacon" if setup == "access-point" else "clock"
            listener = ura.air_receiver(code, framing, sample_rate=rate)
            self.connect(self.source, listener)
        parts = "slots" if timed else "all"
        air = ura.air_transmitter(code, parts, timed, rate, lead, advance, max_bursts, live=True)
        self._send(self, air, listener)

    check = staticmethod(_check_station)

    def counts(self) -> dict[str, int]:
        """The same as burst_counts()."""
        return self.burst_counts()


class usrp_receiver(_station):
    """A USRP and a receiver: a PDU for each message leaves on "pdus".

    It has the receiver's other message ports too, and the radio's samples on optional outputs.
    An access point also sends beacons, to which `tx_gain_db`, `lead` and `advance` apply. Other
    keywords are those of `receiver`.
    """

    def __init__(
        self,
        radio: usrp,
        code: ura.code | str = "default",
        setup: str = "population",
        rx_gain_db: float | None = None,
        tx_gain_db: float = 0,
        antennas: int = 1,
        lead: float = DEFAULT_LEAD,
        advance: float = 0,
        **decoding: Any,
    ) -> None:
        if antennas < 1:
            raise ValueError(f"antennas must be 1 or more, not {antennas}")
        super().__init__("usrp_receiver", 0, antennas, radio, setup)
        code = as_code(code)
        self.source = self.radio.source(rx_gain_db, antennas)
        self.sink = self.radio.sink(tx_gain_db, bursts=True) if setup == "access-point" else None
        self._settle()
        rate, framing = self.sample_rate, "beacon" if setup == "population" else "clock"
        self.receiver = receiver(
            code, framing=framing, antennas=antennas, sample_rate=rate, live=True, **decoding
        )
        for antenna in range(antennas):
            self.connect((self.source, antenna), (self.receiver, antenna))
            self.connect((self.source, antenna), (self, antenna))
        for port in DECODER_PORTS + AIR_PORTS:
            self.message_port_register_hier_out(port)
            self.msg_connect(self.receiver, port, self, port)
        if self.sink is not None:
            beacons = ura.air_transmitter(code, "beacon", True, rate, lead, advance, live=True)
            self._send(blocks.null_source(COMPLEX), beacons, self.receiver.air)

    def set_effort(self, effort: str) -> None:
        self.receiver.set_effort(effort)

    def set_options(self, **options: Any) -> None:
        self.receiver.set_options(**options)

    def locked(self) -> bool:
        return self.receiver.locked()

    @staticmethod
    def check(radio: usrp, code: ura.code | str, setup: str, **keywords: Any) -> None:
        """Refuses what can be refused without opening the radio."""
        own = {name: keywords.pop(name) for name in ("tx_gain_db", "rx_gain_db", "lead", "advance")}
        _check_station(radio, code, setup, **own)
        receiver.parts(code, **keywords)

    def counts(self) -> dict[str, Any]:
        """The receiver's counts, and at an access point the burst_counts() of its beacons."""
        return self.receiver.counts() | (self.burst_counts() if self.air else {})
