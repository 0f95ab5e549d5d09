# SPDX-License-Identifier: GPL-3.0-or-later
"""What our Python blocks and our block files for Companion stand on."""

from ..support.gnu_radio import require_blocks

require_blocks("a flowgraph, a radio or a view")
