# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of radios share."""

import itertools

import numpy as np
import pmt
from gnuradio import blocks, gr, ura
from helpers import wait_until

SERIALS = itertools.count()


def virtual(arguments="", *settings, **more):
    """A radio of its own, since UHD shares a device among equal serial numbers."""
    serial = "" if "serial=" in arguments else f"serial=r{next(SERIALS)},"
    return ura.usrp(f"type=ura_virtual,{serial}{arguments}", *settings, **more)


def virtual_soapy(arguments, *settings, **more):
    return ura.soapy_radio(
        f"driver=ura_virtual,serial=s{next(SERIALS)},{arguments}", *settings, **more
    )


class Link:
    """One user's endless messages, from one radio to another in one flowgraph."""

    def __init__(self, sending, listening, setup="population", tx_gain_db=20, **more):
        code, lead = ura.preset(), 0.4
        self.sender = ura.usrp_transmitter(sending, code, setup, tx_gain_db, lead=lead)
        self.listener = ura.usrp_receiver(
            listening, code, setup, tx_gain_db=tx_gain_db, lead=lead, **more
        )
        self.graph, self.pdus = gr.top_block(), blocks.message_debug()
        source = ura.message_source(code, users=1, frames=0)
        self.graph.connect(source, ura.encoder(code), ura.slot_mapper(code, True), self.sender)
        self.graph.msg_connect(self.listener, "pdus", self.pdus, "store")

    def delivers(self, count):
        """Waits for this many further messages."""
        wanted = self.pdus.num_messages() + count
        wait_until(lambda: self.pdus.num_messages() >= wanted)

    def __enter__(self):
        self.graph.start()
        return self

    def __exit__(self, *_):
        self.graph.stop()
        self.graph.wait()

    def restart(self):
        self.__exit__()
        self.graph.start()


def times_of(store):
    """The offset and the seconds of each rx_time tag that a vector sink holds."""
    tags = [tag for tag in store.tags() if str(tag.key) == "rx_time"]
    return [(tag.offset, sum(pmt.to_python(tag.value))) for tag in tags]


def record(source, count):
    """A source's first samples."""
    graph, store = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, store)
    graph.start()
    try:
        wait_until(lambda: store.nitems_read(0) >= count)
    finally:
        graph.stop()
        graph.wait()
    return np.array(store.data()[:count])


def level_db(samples, cycles):
    """Of the tone at this many cycles a sample."""
    turned = samples * np.exp(-2j * np.pi * cycles * np.arange(len(samples)))
    return 20 * np.log10(abs(turned.mean()))
