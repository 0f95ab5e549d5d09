# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps our Python blocks alive for as long as a flowgraph holds them.

A flowgraph owns only the C++ half of a Python block, and crashes if the other half is collected,
as it would be after `graph.connect(ura.recording_source(...), ...)`.
"""

from typing import Any

from ._native import _is_in_use

_connected: dict[int, Any] = {}


class kept_alive:
    """A mixin that goes before the GNU Radio base class."""

    gateway: Any

    def to_basic_block(self) -> Any:
        """GNU Radio calls this whenever it connects the block."""
        for key, block in list(_connected.items()):
            if block.was_in_use and not _is_in_use(block.gateway):
                del _connected[key]
        _connected[id(self)] = self
        return self.gateway.to_basic_block()

    was_in_use = False

    def start(self) -> bool:
        self.was_in_use = True
        return True
