# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints, as JSON, the box that Companion draws for each block of these flowgraphs."""

import json
import sys
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gi.repository import Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.canvas import flowgraph  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

# A flowgraph looks for the application, and hangs a menu on a window that is not here.
application = Gtk.Application()
application.set_default()
flowgraph._ContextMenu = lambda _window: None
platform = Platform(
    version=gr.version(),
    version_parts=("3", "10", "0"),
    prefs=gr.prefs(),
    install_prefix=gr.prefix(),
)
platform.build_library()
boxes = {}
for path in sys.argv[1:]:
    graph = platform.make_flow_graph(path)
    graph.rewrite()
    for block in graph.blocks:
        block.create_labels()
        block.create_shapes()
    boxes[Path(path).stem] = {block.name: list(block.get_extents()) for block in graph.blocks}
print(json.dumps(boxes))
