# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs name what the extension has, and the package exports all of it."""

import ast

from gnuradio import ura
from gnuradio.ura import _native
from gnuradio.ura.schemes.descriptions import built_in_schemes
from helpers import ROOT


def public(names):
    return {name for name in names if not name.startswith("_")}


def test_stubs_match_the_extension():
    tree = ast.parse((ROOT / "python/ura/_native.pyi").read_text())
    stubs = {node.name: node for node in tree.body if hasattr(node, "body")}
    # A scheme has what the stub of `code` gives, so a stub of its own is optional.
    assert public(vars(_native)) - set(built_in_schemes()) <= public(stubs)
    assert public(stubs) <= public(vars(_native)) <= set(ura.__all__)
    for name, node in stubs.items():
        native = getattr(_native, name)
        assert native.__doc__ or name not in public(stubs), name
        if isinstance(node, ast.ClassDef):
            members = {getattr(each, "name", None) or each.target.id for each in node.body} - {
                "parameters"
            }
            assert public(vars(native)) - {"parameters"} == public(members), name
