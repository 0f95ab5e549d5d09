# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs name what the extension has, and the package exports all of it."""

import ast

import pytest
from gnuradio import ura
from gnuradio.ura import _blocks, _native
from gnuradio.ura.schemes.descriptions import built_in_schemes
from gnuradio.ura.support.gnu_radio import NATIVE_BLOCKS
from helpers import ROOT


def public(names):
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("extension", [_native, _blocks], ids=["native", "blocks"])
def test_stubs_match_the_extension(extension):
    stem = extension.__name__.rpartition(".")[2]
    tree = ast.parse((ROOT / f"python/ura/{stem}.pyi").read_text())
    stubs = {node.name: node for node in tree.body if hasattr(node, "body")}
    # A scheme has what the stub of `code` gives, so a stub of its own is optional.
    assert public(vars(extension)) - set(built_in_schemes()) <= public(stubs)
    assert public(stubs) <= public(vars(extension)) <= set(ura.__all__)
    for name, node in stubs.items():
        native = getattr(extension, name)
        assert native.__doc__ or name not in public(stubs), name
        if isinstance(node, ast.ClassDef):
            members = {getattr(each, "name", None) or each.target.id for each in node.body} - {
                "parameters"
            }
            assert public(vars(native)) - {"parameters"} == public(members), name


def test_each_block_has_a_placeholder_for_where_gnu_radio_is_absent():
    assert set(NATIVE_BLOCKS) == public(vars(_blocks))
