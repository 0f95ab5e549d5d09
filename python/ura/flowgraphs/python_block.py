# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps our Python blocks alive for as long as a flowgraph holds them.

A flowgraph owns only the C++ half of a Python block, and crashes if the other half is collected,
as it would be after `graph.connect(ura.recording_source(...), ...)`.
"""

import gc
import sys
from typing import Any

from .._blocks import _is_in_use

OLDEST_GENERATION = 2

_connected: dict[int, "kept_alive"] = {}


class kept_alive:
    """A mixin that goes before the GNU Radio base class."""

    gateway: Any
    # Python's references to the C++ half while none has been handed out.
    _own_references = 0

    def to_basic_block(self) -> Any:
        """GNU Radio calls this whenever it connects the block."""
        _release_unused()
        self._own_references = self._own_references or self._references()
        handed_out = self.gateway.to_basic_block()
        _connected[id(self)] = self
        return handed_out

    def _references(self) -> int:
        return sys.getrefcount(self.gateway)

    def _is_held(self) -> bool:
        """By a flowgraph, or by a call of connect() that has yet to give it to one."""
        return self._references() > self._own_references or _is_in_use(self.gateway)


def _release_unused() -> None:
    for key, block in _connected.copy().items():
        if not block._is_held():
            _connected.pop(key, None)


def _on_collection(_phase: str, details: dict[str, int]) -> None:
    if details["generation"] == OLDEST_GENERATION:
        _release_unused()


gc.callbacks.append(_on_collection)
