# SPDX-License-Identifier: GPL-3.0-or-later
"""The message ports of hierarchical blocks.

GNU Radio never frees a hierarchical block that has connected a message port of its own in the
usual way. One that uses these functions is freed like any other block.
"""

from typing import Any

from .._blocks import _expose_port


def expose_inputs(whole: Any, part: Any, *names: str) -> None:
    """Gives the hierarchical block `whole` these message inputs of one of its parts."""
    for name in names:
        _expose_port(whole.to_basic_block(), part.to_basic_block(), name, out=False)


def expose_outputs(whole: Any, part: Any, *names: str) -> None:
    """Gives the hierarchical block `whole` these message outputs of one of its parts."""
    for name in names:
        _expose_port(whole.to_basic_block(), part.to_basic_block(), name, out=True)
