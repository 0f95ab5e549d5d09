# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening USRPs, and counting what goes wrong with their bursts. `radios` has these and more."""

from .radios import burst_monitor, set_clocks_at_next_pulse, usrp

__all__ = ["burst_monitor", "set_clocks_at_next_pulse", "usrp"]
