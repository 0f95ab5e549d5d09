# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of radios share."""

import itertools

import numpy as np
from gnuradio import blocks, gr, ura
from helpers import wait_until

SERIALS = itertools.count()


def virtual(arguments="", *settings, **more):
    """A radio of its own, since UHD shares a device among equal serial numbers."""
    serial = "" if "serial=" in arguments else f"serial=r{next(SERIALS)},"
    return ura.usrp(f"type=ura_virtual,{serial}{arguments}", *settings, **more)


def record(source, count, sink=None, signal=None, skip=0):
    """Some of a source's samples, while a sink sends what the block `signal` makes."""
    graph, store = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, store)
    if sink is not None:
        graph.connect(signal, sink)
    graph.start()
    try:
        wait_until(lambda: store.nitems_read(0) >= skip + count)
    finally:
        graph.stop()
        graph.wait()
    return np.array(store.data()[skip : skip + count])


def level_db(samples, cycles):
    """Of the tone at this many cycles a sample."""
    turned = samples * np.exp(-2j * np.pi * cycles * np.arange(len(samples)))
    return 20 * np.log10(abs(turned.mean()))
