# SPDX-License-Identifier: GPL-3.0-or-later
"""Locking a radio to a reference, and setting its time."""

import time
from collections.abc import Callable
from typing import Any

from ..support.optional import need

REFERENCES = ("internal", "external", "gpsdo")
# Seconds. A phase-locked loop settles well within the first; two pulses come within the second.
LOCK_PATIENCE = 3.0
PULSE_PATIENCE = 2.5
# A time must be given this soon after a pulse, in seconds, to be sure of the next one.
PULSE_DEADLINE = 0.9
ATTEMPTS = 3

# How far the pulses' seconds were ahead of the computer's clock when radios were last set.
_pulse_offset = 0.0


def _comes_true(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def _sensor_says(block: Any, name: str) -> bool:
    """A radio without the sensor is believed."""
    return (
        name not in block.get_mboard_sensor_names(0) or block.get_mboard_sensor(name, 0).to_bool()
    )


def lock_to_reference(block: Any, reference: str, with_pulses: bool) -> None:
    """Takes 10 MHz, and PPS if asked, from the radio's inputs or its GPSDO."""
    if reference not in block.get_clock_sources(0):
        has = ", ".join(block.get_clock_sources(0))
        raise ValueError(f"it has no {reference} reference, only {has}")
    block.set_clock_source(reference)
    if with_pulses:
        try:
            block.set_time_source(reference)
        except (RuntimeError, ValueError) as error:
            if "cannot be both" not in str(error):
                raise
            raise ValueError(
                "its one input takes either 10 MHz or PPS, and a shared clock needs both; "
                "use the access-point set-up"
            ) from None
    # UHD accepts an input with nothing plugged into it.
    if not _comes_true(lambda: _sensor_says(block, "ref_locked"), LOCK_PATIENCE):
        cure = "check the 10 MHz cable" if reference == "external" else "let the GPSDO warm up"
        raise ValueError(f"it does not lock to its reference (ref_locked is false); {cure}")
    if reference == "gpsdo" and not _sensor_says(block, "gps_locked"):
        raise ValueError(
            "its GPSDO has no fix (gps_locked is false); give the GPS antenna a view of the sky, "
            "and wait some minutes"
        )


def _wait_for_pulse(block: Any) -> float:
    """Gives a monotonic time shortly before the next pulse, once that has come."""
    last = block.get_time_last_pps().get_real_secs()
    before = time.monotonic()

    def has_come() -> bool:
        nonlocal before
        asked = time.monotonic()
        # Setting the time, or the clock's own error, moves the reading by less than a pulse does.
        if abs(block.get_time_last_pps().get_real_secs() - last) > 0.5:
            return True
        before = asked
        return False

    if not _comes_true(has_come, PULSE_PATIENCE):
        raise OSError("no pulse arrives at the radio's PPS input")
    return before


def _second_of_last_pulse(block: Any) -> int:
    global _pulse_offset
    if block.get_time_source(0) == "gpsdo":
        return int(block.get_mboard_sensor("gps_time", 0).to_int())
    now = time.time()
    second = round(now + _pulse_offset)
    _pulse_offset = second - now
    return second


def set_clocks_at_next_pulse(*blocks: Any) -> None:
    """Sets radios that share PPS to the computer's time, or those with a GPSDO to GPS time.

    Call it after all other settings, any of which may change a radio's master clock and so its
    time. Computers agree on the second if their clocks are within 0.4 s of the pulses, as under
    GPS and NTP. Radios of one program agree under any pulse.
    """
    uhd = need("gnuradio.uhd", "radios")
    for _ in range(ATTEMPTS):
        pulse = _wait_for_pulse(blocks[0])
        next_second = uhd.time_spec(float(_second_of_last_pulse(blocks[0]) + 1))
        for block in blocks:
            block.set_time_next_pps(next_second)
        in_time = time.monotonic() - pulse < PULSE_DEADLINE
        time.sleep(1.1)
        if in_time:
            return
    raise OSError("the radio's time could not be set between two pulses: the computer is too busy")
