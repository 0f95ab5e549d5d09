# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands share: argument types, and running a flowgraph to its end."""

import argparse
import math
import os
import signal
import threading
from collections.abc import Callable

from gnuradio import gr

from .._native import _exit_if_stuck

EFFORTS = ("fast", "normal", "high")
MOST_ANTENNAS = 64
# Seconds. A radio stops within two, since gr-uhd waits a second at most for each send.
STOP_PATIENCE = 5.0


def whole_number(low: int, high: int = 2**31 - 1) -> Callable[[str], int]:
    """An argument type for whole numbers within a range."""

    def parse(text: str) -> int:
        try:
            if low <= int(text) <= high:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")

    return parse


def number(text: str) -> float:
    """An argument type for finite numbers."""
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def exit_if_stuck(command: str, interrupts: int = 1) -> None:
    """From now on the process ends soon after this many Ctrl-Cs, even if a driver hangs."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    message = f"gr_ura {command}: interrupted, and the radio did not stop\n"
    _exit_if_stuck(reading, interrupts, STOP_PATIENCE, message)


def run_flowgraph(graph: gr.top_block, tick: Callable[[], object] = lambda: None) -> None:
    """Runs to the end, calling `tick` twenty times a second; it may return True to stop.

    Ctrl-C and SIGTERM stop the flowgraph in order, and then raise KeyboardInterrupt.
    """
    interrupted: list[int] = []
    handlers = {
        each: signal.signal(each, lambda received, _: interrupted.append(received))
        for each in (signal.SIGINT, signal.SIGTERM)
    }
    graph.start()
    waiter = threading.Thread(target=graph.wait)
    waiter.start()
    try:
        while waiter.is_alive() and not interrupted and tick() is not True:
            waiter.join(0.05)
    finally:
        graph.stop()
        waiter.join()
        for each, handler in handlers.items():
            signal.signal(each, handler)
    if interrupted:
        raise KeyboardInterrupt
