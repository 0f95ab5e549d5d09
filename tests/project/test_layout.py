# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes point one way, and only blocks know of GNU Radio."""

import graphlib
import re
from collections import defaultdict

from helpers import ROOT

TOPS = [ROOT / "lib", ROOT / "include/gnuradio/ura"]
FILES = [(top, path) for top in TOPS for path in top.rglob("*") if path.suffix in (".h", ".cc")]


def is_signal_processing(top, path):
    """Not a binding, a block, or the header of a scheme's block."""
    is_plain = not {"bindings", "blocks", "virtual_radio"} & set(path.relative_to(top).parts)
    return is_plain and path.name not in ("blocks.h", "zak_block.h", "prach_detector.h")


def test_the_folders_of_the_signal_processing_have_no_cycle_and_no_gnu_radio():
    stands_on = defaultdict(set)
    for top, path in filter(lambda each: is_signal_processing(*each), FILES):
        text, folder = path.read_text(), path.relative_to(top).parts[0]
        assert not re.search(r"#include <(pmt|pybind11|gnuradio/(?!ura/))", text), path
        stands_on[folder] |= set(re.findall(r'#include (?:<gnuradio/ura/|")(\w+)/', text))
        stands_on[folder] -= {folder, "hwy"}
    assert stands_on["core"] == set() and stands_on["simd"] == {"core"}
    assert not {"blocks", "bindings"} & set().union(*stands_on.values())
    graphlib.TopologicalSorter(stands_on).prepare()
    # Chirps are a part that two schemes share. No other scheme is included from outside.
    assert not {"chirrup", "prm", "sparse", "zak", "prach"} & set().union(*stands_on.values())
