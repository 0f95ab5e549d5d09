# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo sweeps whose results depend on their parameters and seed alone."""

from .results import point, sweep_results
from .running import simulate, threshold
from .trials import experiment

__all__ = ["experiment", "point", "simulate", "sweep_results", "threshold"]
