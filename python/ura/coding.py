# SPDX-License-Identifier: GPL-3.0-or-later
"""The error-correcting codes that the schemes are made of, for schemes of your own."""

from ._native import _coding

crc = _coding.crc
polar_code = _coding.polar_code
reed_solomon = _coding.reed_solomon
t_tree_code = _coding.t_tree_code
tree_code = _coding.tree_code

__all__ = ["crc", "polar_code", "reed_solomon", "t_tree_code", "tree_code"]
