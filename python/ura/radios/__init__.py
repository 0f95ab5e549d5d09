# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs and SoapySDR radios, real or virtual: opening them, the three set-ups, and calibration."""

from .. import flowgraphs as _flowgraphs  # noqa: F401 (It says if GNU Radio is absent.)
from ..link.radio_choices import REFERENCES, SETUPS
from .calibration import advance_meter
from .clocks import set_clocks_at_next_pulse
from .interface import radio_capabilities, radio_settings, radio_stream
from .monitor import burst_monitor
from .opening import usrp
from .setups import usrp_receiver, usrp_transmitter
from .soapy import soapy_radio

__all__ = [
    "REFERENCES",
    "SETUPS",
    "advance_meter",
    "burst_monitor",
    "radio_capabilities",
    "radio_settings",
    "radio_stream",
    "set_clocks_at_next_pulse",
    "soapy_radio",
    "usrp",
    "usrp_receiver",
    "usrp_transmitter",
]
