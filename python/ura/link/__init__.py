# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole transmitter and the whole receiver, each as one block."""

from ..support.gnu_radio import HAS_BLOCKS, absent

if HAS_BLOCKS:
    from .receiver import receiver
    from .transmitter import transmitter
else:
    globals().update(absent("receiver", "transmitter"))

__all__ = ["receiver", "transmitter"]
