# SPDX-License-Identifier: GPL-3.0-or-later
"""The package exports all that the extensions have."""

import pytest
from gnuradio import ura
from gnuradio.ura import _blocks, _native
from gnuradio.ura.support.gnu_radio import NATIVE_BLOCKS


def public(names):
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("extension", [_native, _blocks], ids=["native", "blocks"])
def test_each_name_is_exported_and_documented(extension):
    for name in public(vars(extension)):
        assert name in ura.__all__ and getattr(extension, name).__doc__, name


def test_each_block_has_a_placeholder_for_where_gnu_radio_is_absent():
    assert set(NATIVE_BLOCKS) == public(vars(_blocks))
