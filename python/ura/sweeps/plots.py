# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing results. Colour, marker and dash all tell curves apart, so they survive in grey print."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..optional import need
from .results import sweep_results

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c510a")
MARKERS = "os^vDP<>"
LABELS = {"ebn0_db": "Eb/N0 (dB)", "snr_db": "SNR (dB)", "users": "users", "list_size": "list size"}
SUFFIXES = (".png", ".pdf", ".svg")

Rows = Sequence[Mapping[str, Any]]


def check_plot_path(path: str | Path) -> None:
    need("matplotlib.figure", "plots")
    if Path(path).suffix.lower() not in SUFFIXES or not Path(path).parent.is_dir():
        raise ValueError(
            f"a plot is saved as {', '.join(SUFFIXES)} in a folder that exists, not as {path}"
        )


def new_figure(panels: int) -> tuple[Any, Any]:
    figure = need("matplotlib.figure", "plots").Figure(
        (5.4 * min(panels, 2), 4.8 * -(-panels // 2)), layout="constrained"
    )
    return figure, figure.subplots(-(-panels // 2), min(panels, 2), squeeze=False).ravel()


def style_of(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": 4.5,
        "linewidth": 1.4,
    }


def draw_rates(axes: Any, curves: Mapping[str, Rows], across: str) -> None:
    """PUPE with its intervals. A point with no misses is off the scale, and is left out."""
    for index, (label, rows) in enumerate(curves.items()):
        x, y, low, high = (
            [row[name] for row in rows if row["missed"]]
            for name in (across, "pupe", "pupe_low", "pupe_high")
        )
        bars = [[b - a for a, b in zip(*pair, strict=True)] for pair in [(low, y), (y, high)]]
        axes.errorbar(x, y, bars, label=label, elinewidth=0.8, **style_of(index))
    if any(row["missed"] for rows in curves.values() for row in rows):
        axes.set_yscale("log")
    axes.set(xlabel=LABELS[across], ylabel="share missed, with 95% intervals")


def draw_thresholds(axes: Any, curves: Mapping[str, Rows]) -> None:
    for index, (label, rows) in enumerate(curves.items()):
        met = [row for row in rows if row["ebn0_db"] is not None]
        axes.plot(
            [row["users"] for row in met],
            [row["ebn0_db"] for row in met],
            label=label,
            **style_of(index),
        )
        if rows:
            axes.set(xlabel="users", ylabel=f"Eb/N0 (dB) for a PUPE of {rows[0]['target']:g}")


def finish(
    axes: Any, title: str = "", references: Iterable[tuple[str, Mapping[int, float]]] = ()
) -> None:
    for (label, values), dash in zip(references, ("--", ":", "-."), strict=False):
        axes.plot(
            list(values),
            list(values.values()),
            dash,
            color="#555555",
            marker="x",
            linewidth=1,
            label=label,
        )
    axes.set_title(title, fontsize=10)
    axes.grid(color="#e3e3e3")
    axes.legend(fontsize=8, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.14))


def plot(results: sweep_results, path: str | Path, across: str = "ebn0_db") -> None:
    """Draws the thresholds if there are any, and otherwise a curve for each load."""
    check_plot_path(path)
    figure, (axes,) = new_figure(1)
    rows = results.rows()
    if results.thresholds:
        targets = {each["target"] for each in results.thresholds}
        draw_thresholds(
            axes,
            {
                f"PUPE {t:g}": [each for each in results.thresholds if each["target"] == t]
                for t in sorted(targets)
            },
        )
    elif len({row["ebn0_db"] for row in rows}) == 1 < len(rows):
        draw_rates(axes, {f"{rows[0][across]:g} dB": rows}, "users")
    else:
        draw_rates(
            axes,
            {
                f"{n} users": [row for row in rows if row["users"] == n]
                for n in sorted({row["users"] for row in rows})
            },
            across,
        )
    finish(axes, results.experiment["code"]["scheme"])
    figure.savefig(path, dpi=120)
