# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints, as JSON, what Companion draws for these flowgraphs with its default settings.

measure_layouts.py [--pictures FOLDER] FILE...
"""

import argparse
import itertools
import json
from pathlib import Path

import cairo
import gi
import numpy as np

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gi.repository import GLib, Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.canvas import flowgraph  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

PICTURE = (1100, 600)


def open_platform():
    # A flowgraph hangs a menu on a window that is not here.
    flowgraph._ContextMenu = lambda _window: None
    for name, action in vars(flowgraph.Actions).items():
        if name.startswith("TOGGLE_") and action.props.state is not None:
            action.set_state(GLib.Variant.new_boolean(bool(action.default)))
    platform = Platform(
        version=gr.version(),
        version_parts=("3", "10", "0"),
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()
    return platform


def points_on(wire):
    """They are at most two pixels apart, from its source to its sink."""
    context = cairo.Context(cairo.ImageSurface(cairo.FORMAT_RGB24, 1, 1))
    wire._make_path(context)
    corners = np.array([point for _, point in context.copy_path_flat()]) + wire.coordinate
    return [
        point.tolist()
        for start, end in itertools.pairwise(corners)
        for point in np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / 2))
    ]


def measure(graph, picture):
    surface = cairo.ImageSurface(cairo.FORMAT_RGB24, *PICTURE)
    context = cairo.Context(surface)
    context.set_source_rgb(1, 1, 1)
    context.paint()
    graph.rewrite()
    graph.validate()
    graph.update_elements_to_draw()
    graph.create_labels(context)
    graph.create_shapes()
    graph.draw(context)
    if picture:
        surface.write_to_png(str(picture))
    return {
        "boxes": {block.name: list(block.get_extents()) for block in graph.blocks},
        "bodies": {
            block.name: [*block.coordinate, block.width, block.height] for block in graph.blocks
        },
        "wires": {
            f"{wire.source_block.name} {wire.source_port.key} to {wire.sink_block.name}": points_on(
                wire
            )
            for wire in graph.connections
        },
        "shown": [
            block.params[name].pretty_print()
            for block in graph.blocks
            for name in ("code", "radio")
            if name in block.params and block.key.startswith("ura_")
        ],
    }


parser = argparse.ArgumentParser()
parser.add_argument("--pictures", type=Path)
parser.add_argument("files", type=Path, nargs="+")
arguments = parser.parse_args()
# A flowgraph looks for the application.
application = Gtk.Application()
application.set_default()
platform, folder = open_platform(), arguments.pictures
layouts = {
    path.stem: measure(platform.make_flow_graph(str(path)), folder and folder / f"{path.stem}.png")
    for path in arguments.files
}
print(json.dumps(layouts))
