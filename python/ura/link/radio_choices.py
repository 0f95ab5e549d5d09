# SPDX-License-Identifier: GPL-3.0-or-later
"""What can be chosen of a link between radios. `gr_ura --help` lists it without GNU Radio too."""

SETUPS = ("population", "access-point", "shared-clock")
REFERENCES = ("internal", "external", "gpsdo")
# Seconds. It rides out the pauses of a desktop computer.
DEFAULT_LEAD = 0.2
