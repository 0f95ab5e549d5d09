# SPDX-License-Identifier: GPL-3.0-or-later
"""A minute of each set-up between virtual radios, and another after a stop and a restart"""

import itertools
import os
import time
from collections import Counter, deque

from gnuradio import gr, ura
from gnuradio.ura.flowgraphs.callback_sink import callback_sink
from gnuradio.ura.radios import radio_settings

from .measure import show

SECONDS = float(os.environ.get("URA_RADIO_SECONDS", 60))
# Every model then makes a strong signal that does not clip.
TX_GAIN_DB = 10
# Each of these counts stands for a period that was lost. An overflow may cost more than one.
TROUBLES = ("skipped", "late", "underflows", "dropped", "gaps")


class link:
    """A sender and a receiver, each in a flowgraph of its own."""

    def __init__(
        self, sending: radio_settings, listening: radio_settings, setup: str, users: int
    ) -> None:
        code, self._users = ura.preset(), users
        self._sender = ura.usrp_transmitter(sending, code, setup, TX_GAIN_DB)
        self._receiver = ura.usrp_receiver(listening, code, setup, tx_gain_db=TX_GAIN_DB)
        self._period = ura.air_format(code).period / self._receiver.sample_rate
        sent = [f"dev {user:04d}".encode() for user in range(users)]
        self._heard = heard = Counter[int]()

        def note(pdu: tuple[dict[str, int], bytes]) -> None:
            heard[pdu[0]["frame"]] += bytes(pdu[1]) in sent

        self._graphs = gr.top_block(), gr.top_block()
        self._cut = cut = deque([-1], maxlen=1)
        self._sinks = callback_sink(note), callback_sink(lambda timing: cut.append(timing["frame"]))
        for port, sink in zip(("pdus", "timing"), self._sinks, strict=True):
            self._graphs[0].msg_connect(self._receiver, port, sink, "in")
        source = ura.message_source(code, frames=0, payloads=sent)
        self._graphs[1].connect(
            source, ura.encoder(code), ura.slot_mapper(code, True), self._sender
        )

    def _troubles(self) -> int:
        stations = (self._sender, self._receiver)
        return sum(each.counts().get(name, 0) for each in stations for name in TROUBLES)

    def measure(self, label: str) -> None:
        """The periods are all from start() to stop(), so the time to lock counts as a loss."""
        # A frame that the decoder held at the stop comes out after the restart, and does not count.
        last_of_earlier_run = self._cut[0]
        started, earlier_troubles = time.monotonic(), self._troubles()
        for graph in self._graphs:
            graph.start()
        time.sleep(SECONDS)
        periods = round((time.monotonic() - started) / self._period)
        for graph in self._graphs:
            graph.stop()
            graph.wait()
        for sink in self._sinks:
            sink.drain()
        whole = [
            frame
            for frame, count in self._heard.items()
            if count == self._users and frame > last_of_earlier_run
        ]
        missing = max(whole) - min(whole) + 1 - len(whole) if whole else 0
        show(f"{label}: delivered, of {periods}", 100 * len(whole) / periods, "%", least=95)
        uncounted = missing - (self._troubles() - earlier_troubles)
        show("    lost after the first, and in no count", max(0, uncounted), most=0)


def measure(name: str, pair: link) -> None:
    pair.measure(name)
    # The bursts that the radios still hold leave by then, and do not count for the second run.
    time.sleep(1)
    pair.measure(f"{name}, restarted")


def run() -> None:
    # Each link has a medium of its own, since the last one's bursts may still be on theirs.
    media = (f"medium=bench-{os.getpid()}-{number}" for number in itertools.count())
    for model in ("b210", "x310"):
        for setup, users in (("population", 20), ("access-point", 1), ("shared-clock", 1)):
            device = f"type=ura_virtual,model={model},{next(media)}"
            sender = ura.usrp(f"{device},serial=1,ppm=1.5,delay=2")
            receiver = ura.usrp(f"{device},serial=2,ppm=-1")
            measure(f"{model}, {setup}", link(sender, receiver, setup, users))
    device = f"driver=ura_virtual,{next(media)}"
    hackrf = ura.soapy_radio(f"{device},model=hackrf,ppm=15")
    rtlsdr = ura.soapy_radio(f"{device},model=rtlsdr")
    measure("hackrf to rtlsdr, population", link(hackrf, rtlsdr, "population", 20))
