# SPDX-License-Identifier: GPL-3.0-or-later
"""Each paper's experiment, with its decoder and ours side by side, and our own."""

from .panel import panel
from .running import STUDIES, run_study

__all__ = ["STUDIES", "panel", "run_study"]
