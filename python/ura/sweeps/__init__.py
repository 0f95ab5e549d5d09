# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo sweeps whose results depend on their parameters and seed alone."""

from .points import point
from .results import sweep_results
from .running import simulate
from .thresholds import threshold
from .trials import experiment

__all__ = ["experiment", "point", "simulate", "sweep_results", "threshold"]
