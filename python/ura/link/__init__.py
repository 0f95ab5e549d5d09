# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole transmitter and the whole receiver, each as one block."""

from .receiver import receiver
from .transmitter import transmitter

__all__ = ["receiver", "transmitter"]
