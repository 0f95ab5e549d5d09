# SPDX-License-Identifier: GPL-3.0-or-later
"""Locking a radio to a reference, and setting its time."""

import re
import time
from collections.abc import Callable
from typing import Any

from ..support.optional import need

# Seconds. A phase-locked loop settles well within the first; two pulses come within the second.
LOCK_PATIENCE = 3.0
PULSE_PATIENCE = 2.5
# A time must be given this soon after a pulse, in seconds, to be sure of the next one.
PULSE_DEADLINE = 0.9
# A pulse must be placed within so many seconds on the computer's clock. Its middle is then at most
# 0.1 s off, which leaves 0.4 s for that clock's own error before the wrong second is named.
PULSE_WINDOW = 0.2
# The next pulse has come within this many seconds.
PULSE_WAIT = 1.1
ATTEMPTS = 5

# How far the pulses' seconds were ahead of the computer's clock when radios were last set.
_pulse_offset = 0.0


def _comes_true(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def _sensor_says(block: Any, name: str, board: int) -> bool:
    """A radio without the sensor is believed."""
    if name not in block.get_mboard_sensor_names(board):
        return True
    return bool(block.get_mboard_sensor(name, board).to_bool())


def lock_to_reference(block: Any, reference: str, with_pulses: bool) -> None:
    """Every motherboard takes 10 MHz, and PPS if asked, from its inputs or its GPSDO."""
    boards = block.get_num_mboards()
    for board in range(boards):
        try:
            _lock_board(block, board, reference, with_pulses)
        except ValueError as error:
            if boards == 1:
                raise
            raise ValueError(f"on motherboard {board}, {error}") from None


def _lock_board(block: Any, board: int, reference: str, with_pulses: bool) -> None:
    if reference not in block.get_clock_sources(board):
        has = ", ".join(block.get_clock_sources(board))
        raise ValueError(f"it has no {reference} reference, only {has}")
    cure = "check the 10 MHz cable" if reference == "external" else "let the GPSDO warm up"
    # Each call resets an X310's converters, also under the other side's stream.
    if block.get_clock_source(board) != reference:
        try:
            block.set_clock_source(reference, board)
        except RuntimeError as error:
            # An X310 or an X410 waits for the lock itself, and throws if there is none.
            if not re.search("(failed to|did not) lock", str(error)):
                raise
            # An X410 has gone back to its own clock by now, so its sensor shows nothing.
            is_locked = _sensor_says(block, "ref_locked", board)
            sign = str(error) if is_locked else "ref_locked is false"
            raise ValueError(f"it does not lock to its reference ({sign}); {cure}") from None
    if with_pulses and block.get_time_source(board) != reference:
        _take_pulses(block, board, reference)
    # Other radios accept an input with nothing plugged into it.
    if not _comes_true(lambda: _sensor_says(block, "ref_locked", board), LOCK_PATIENCE):
        raise ValueError(f"it does not lock to its reference (ref_locked is false); {cure}")
    if reference == "gpsdo" and not _sensor_says(block, "gps_locked", board):
        raise ValueError(
            "its GPSDO has no fix (gps_locked is false); give the GPS antenna a view of the sky, "
            "and wait some minutes"
        )


def _take_pulses(block: Any, board: int, reference: str) -> None:
    try:
        block.set_time_source(reference, board)
    except (RuntimeError, ValueError) as error:
        if "cannot be both" not in str(error):
            raise
        raise ValueError(
            "its one input takes either 10 MHz or PPS, and a shared clock needs both; "
            "use the access-point set-up"
        ) from None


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


def _computer_second(pulse_time: float) -> int:
    """Of the pulse that came at this time on the computer's clock."""
    global _pulse_offset
    second = round(pulse_time + _pulse_offset)
    _pulse_offset = second - pulse_time
    return second


def _gps_second(block: Any) -> int:
    """It waits for the GPS receiver's next report, which names the pulse before it."""
    return int(block.get_mboard_sensor("gps_time", 0).to_int())


def _give_time(blocks: tuple[Any, ...], second: int) -> None:
    """Makes this the second of the next pulse, on every motherboard."""
    for block in blocks:
        block.set_time_next_pps(need("gnuradio.uhd", "radios").time_spec(float(second)))


def _last_pulses(blocks: tuple[Any, ...]) -> list[float]:
    """What the clock of each motherboard read at its last pulse."""
    return [
        block.get_time_last_pps(board).get_real_secs()
        for block in blocks
        for board in range(block.get_num_mboards())
    ]


def _set_by_computer(blocks: tuple[Any, ...]) -> bool:
    pulse = _wait_for_pulse(blocks[0])
    now, window = time.time(), time.monotonic() - pulse
    if window > PULSE_WINDOW:
        return False
    _give_time(blocks, second := _computer_second(now - window / 2) + 1)
    in_time = time.monotonic() - pulse < PULSE_DEADLINE
    time.sleep(PULSE_WAIT)
    if in_time:
        readings = _last_pulses(blocks)
        for number, reading in enumerate(readings):
            if not -0.5 < reading - second < time.monotonic() - pulse:
                raise OSError(f"no pulse arrives at the PPS input of motherboard {number}")
    return in_time


def _set_by_gps(blocks: tuple[Any, ...]) -> bool:
    """A report may come at any point of the second, so the next one is used to check the time."""
    _give_time(blocks, _gps_second(blocks[0]) + 1)
    second = _gps_second(blocks[0])
    if all(round(each) == second for each in _last_pulses(blocks)):
        return True
    # A sensor that answers without waiting has been asked before the pulse.
    time.sleep(PULSE_WAIT)
    second = _gps_second(blocks[0])
    return all(round(each) == second for each in _last_pulses(blocks))


def set_clocks_at_next_pulse(*blocks: Any) -> None:
    """Sets radios that share PPS to the computer's time, or those with a GPSDO to GPS time.

    Call it after all other settings, any of which may change a radio's master clock and so its
    time. Computers agree on the second if their clocks are within 0.4 s of the pulses, as under
    GPS and NTP. Radios of one program agree under any pulse.
    """
    by_gps = blocks[0].get_time_source(0) == "gpsdo"
    if any((_set_by_gps if by_gps else _set_by_computer)(blocks) for _ in range(ATTEMPTS)):
        return
    if by_gps:
        raise OSError("the radio's time still differs from its GPS time after it was set")
    raise OSError("the radio's time could not be set between two pulses: the computer is too busy")
