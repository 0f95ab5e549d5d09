# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands share: argument types, and running a job until it ends or is stopped."""

import argparse
import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator
from decimal import Decimal, InvalidOperation
from typing import Any

from ..streams import EFFORTS as EFFORTS, MOST_ANTENNAS as MOST_ANTENNAS
from ..support.gnu_radio import require_blocks
from .signals import requests

# Seconds. A radio stops within two, since gr-uhd waits a second at most for each send.
STOP_PATIENCE = 5.0
# Seconds for what is on its way out to leave. A radio can still stop within STOP_PATIENCE after it.
WIND_DOWN = 2.5
TICK = 0.05

#: A job that yields whenever it may be stopped.
Steps = Generator[None, None, None]


def whole_number(low: int, high: int = 2**31 - 1) -> Callable[[str], int]:
    """An argument type for whole numbers within a range, also when written as 20.0 or 1e3."""

    def parse(text: str) -> int:
        try:
            if low <= (value := Decimal(text)) <= high and value == int(value):
                return int(value)
        except InvalidOperation:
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


def say(line: str) -> None:
    """Prints on standard error in one write, so that no other thread's log can split the line."""
    sys.stderr.write(f"{line}\n")
    sys.stderr.flush()


def exit_if_stuck(command: str, interrupts: int = 1) -> None:
    """From now on the process ends soon after this many signals, even if a driver hangs."""
    require_blocks("--device")
    from .._blocks import _exit_if_stuck

    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    message = f"gr_ura {command}: interrupted, and the radio did not stop\n"
    _exit_if_stuck(reading, interrupts, STOP_PATIENCE, message)


def run_steps(steps: Steps, wind_down: Callable[[], object] | None = None) -> None:
    """Runs a generator to its end. It must yield at least every TICK or so, and clean up if closed.

    Ctrl-C, SIGTERM and SIGHUP close it at its next yield, and then raise KeyboardInterrupt. If
    there is a `wind_down`, the first of them calls it, and the generator gets a moment to end.
    """
    with requests.deferred(), contextlib.closing(steps):
        earlier = len(requests.received)

        def is_interrupted_within(seconds: float, times: int) -> bool:
            deadline = time.monotonic() + seconds
            for _ in steps:
                if len(requests.received) >= earlier + times:
                    return True
                if time.monotonic() > deadline:
                    break
            return False

        if is_interrupted_within(math.inf, times=1) and wind_down is not None:
            wind_down()
            is_interrupted_within(WIND_DOWN, times=2)


def run_flowgraph(
    graph: Any,
    tick: Callable[[], object] = lambda: None,
    wind_down: Callable[[], object] | None = None,
) -> None:
    """Runs to the end, calling `tick` twenty times a second; it may return True to stop.

    A signal stops the flowgraph in order, as run_steps describes.
    """

    def steps() -> Steps:
        graph.start()
        waiter = threading.Thread(target=graph.wait)
        waiter.start()
        try:
            while waiter.is_alive() and tick() is not True:
                yield
                waiter.join(TICK)
        finally:
            graph.stop()
            waiter.join()

    run_steps(steps(), wind_down)
