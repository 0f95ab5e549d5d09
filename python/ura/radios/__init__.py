# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, real or virtual: opening them, the three set-ups, and calibration."""

from .calibration import advance_meter
from .clocks import REFERENCES, set_clocks_at_next_pulse
from .monitor import burst_monitor
from .opening import usrp
from .setups import SETUPS, usrp_receiver, usrp_transmitter

__all__ = [
    "REFERENCES",
    "SETUPS",
    "advance_meter",
    "burst_monitor",
    "set_clocks_at_next_pulse",
    "usrp",
    "usrp_receiver",
    "usrp_transmitter",
]
