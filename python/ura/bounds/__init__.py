# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds on the Eb/N0, in dB, with which `users` can each send `message_bits` at a given PUPE.

`frame_length` counts complex samples. A bound limits each user's energy, and assumes that the
receiver knows the number of users and gives a list of that size.
"""

from .achievability import gaussian
from .converses import gaussian_converse, rayleigh_converse

__all__ = ["gaussian", "gaussian_converse", "rayleigh_converse"]
