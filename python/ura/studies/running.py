# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a study, and drawing it."""

import re
from pathlib import Path
from typing import Any

from ..sweeps import experiment, plots, simulate, sweep_results, threshold
from ..sweeps.bound_curves import bound_curves
from .panels import STUDIES, panel


def rows_of(
    plot: panel, label: str, trial: experiment, folder: Path, how: dict[str, Any]
) -> list[dict[str, Any]]:
    size = None if callable(trial.decoder) else trial.decoder.get("list_size")
    name = re.sub(r"\W+", "-", f"{plot.title} {label} {size or ''}".lower()).strip("-")
    level = "snr_db" if plot.across == "snr_db" else "ebn0_db"
    options = {
        "max_frames": plot.more_frames.get(label, plot.max_frames),
        level: plot.levels,
        "output": folder / f"{name}.json",
    } | how
    if plot.target is not None:
        # Only the number of frames limits how closely a threshold is pinned down.
        found = threshold(trial, plot.target, plot.users, **{"errors": 10**9} | options)
        return found.thresholds
    return [row | {"list_size": size} for row in simulate(trial, plot.users, **options).rows()]


def run_study(name: str, folder: str | Path, **how: Any) -> Path:
    """Runs or resumes a study, with a results file for each curve, and returns its plot's path."""
    if name not in STUDIES:
        raise ValueError(f"no study is called {name!r}; there are {', '.join(STUDIES)}")
    panels, folder = STUDIES[name](), Path(folder)
    picture = folder / f"{name}.png"
    if picture.exists() and not (folder / name).exists() and not how.get("overwrite"):
        raise FileExistsError(f"{picture} exists, and is not this study's")
    figure, all_axes = plots.new_figure(len(panels))
    (folder / name).mkdir(parents=True, exist_ok=True)
    for plot, axes in zip(panels, all_axes, strict=True):
        curves = {
            label: [
                row
                for trial in (trials if isinstance(trials, list) else [trials])
                for row in rows_of(plot, label, trial, folder / name, how)
            ]
            for label, trials in plot.curves.items()
        }
        if plot.target is None:
            plots.draw_rates(axes, curves, plot.across)
        else:
            plots.draw_thresholds(axes, curves)
        references: dict[str, Any] = dict(plot.references)
        if isinstance(first := next(iter(plot.curves.values())), experiment):
            rows = [row for each in curves.values() for row in each]
            across = plot.across if plot.target is None else None
            references |= bound_curves(plot.bounds, sweep_results(first.describe()), rows, across)
        plots.finish(axes, plot.title, references.items())
    figure.savefig(picture, dpi=100)
    return picture
