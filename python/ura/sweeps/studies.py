# SPDX-License-Identifier: GPL-3.0-or-later
"""Each paper's experiment, with its decoder and ours side by side, and our own."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._native import chirp_codebook, chirrup_code, code, prm_codebook
from . import plots
from .running import simulate, threshold
from .trials import experiment


@dataclass
class panel:
    """One plot. Its curves are experiments, or for a plot across list sizes, lists of them."""

    title: str
    curves: Mapping[str, experiment | list[experiment]]
    users: Any
    levels: Any = 0
    across: str = "ebn0_db"
    #: With a target, the plot is of the Eb/N0 that meets it, against users.
    target: float | None = None
    max_frames: int = 1000
    references: Mapping[str, Mapping[int, float]] = field(default_factory=dict)


def chirrup() -> list[panel]:
    def curves(code: chirrup_code) -> dict[str, experiment]:
        return {
            "ours": experiment(code, decoder={"gain": 1, "effort": "high"}),
            "published decoder": experiment(
                code, decoder={"gain": 1, "method": "paper"}, tell_users=True
            ),
        }

    authors = {"Calderbank and Thompson's MATLAB, whole dB": {50: 6.0, 100: 6.0, 150: 8.0}}
    bounds = {
        "CCS-AMP (Amalladinne et al.), 30,000 real uses": {50: 2.2, 100: 2.5, 200: 3.8, 300: 5.1},
        "Polyanskiy's bound, 30,000 real uses": {50: 0.3, 100: 0.35, 200: 0.7, 300: 1.7},
    }
    levels = np.arange(0, 15.6, 0.25)
    return [
        panel(
            "49 bits: m=8, p=6",
            curves(chirrup_code()),
            [50, 100, 150, 200, 300, 400, 500],
            levels,
            target=0.05,
            max_frames=40,
            references=authors,
        ),
        panel(
            "100 bits: m=9, p=4, r=1",
            curves(chirrup_code(9, 4, 1, [0, 14])),
            [25, 50, 100, 150],
            levels,
            target=0.05,
            max_frames=40,
            references=bounds,
        ),
    ]


def channels() -> list[panel]:
    def trial(searched: float = 16, **channel: Any) -> experiment:
        real_world = {"fading": "rayleigh", "random_phase": True, "max_delay": 16}
        return experiment(
            chirrup_code(), real_world | channel, {"max_delay": searched, "effort": "high"}
        )

    # The search reaches beyond the last user by the profile's own spread.
    profiles = {
        "flat": trial(),
        "EPA": trial(17, profile="epa"),
        "Veh-A": trial(19, profile="veh-a"),
    }
    spreads = {f"{spread} dB of spread": trial(power_spread_db=spread) for spread in (10, 20, 40)}
    antennas = {
        name: trial(each.decoder["max_delay"], **each.channel | {"antennas": 4})
        for name, each in profiles.items()
    }
    return [
        panel("100 users", profiles, 100, [11, 14, 17, 22], max_frames=20),
        panel("300 users", profiles, 300, [17, 22], max_frames=8),
        panel("100 users, four antennas", antennas, 100, [2, 5, 8], max_frames=20),
        panel("100 users, near and far", spreads, 100, [17, 24, 31, 38], max_frames=20),
    ]


def radios() -> list[panel]:
    def trial(waveform: code | str, delay_us: float = 8, **more: Any) -> experiment:
        separate = {"max_delay_us": delay_us, "max_carrier_offset": 50}
        return experiment(waveform, separate | more, {"effort": "high"}, air=True)

    def on_all_radios(waveform: code | str) -> dict[str, experiment]:
        return {
            "flat": trial(waveform),
            "Veh-A": trial(waveform, profile="veh-a"),
            "flat, cheap radios": trial(waveform, **cheap),
        }

    cheap: dict[str, Any] = {
        "linewidth": 10,
        "image_db": -30,
        "carrier_offset": 45e3,
        "tones": [(123456, 20)],
        "gain_step_db": 3,
        "rx_image_db": -25,
        "dc_db": 0,
    }
    profiles = {
        name: trial("default", 12, profile=name.lower()) for name in ("flat", "Veh-A", "ETU")
    }
    default = profiles | {"flat, cheap radios": trial("default", 12, **cheap)}
    prms = {name: trial(name) for name in ("prm-patterned", "prm")}
    book = chirp_codebook(144, 9)
    return [
        panel("default, 3 users", {"ETU": profiles["ETU"]}, 3, [15, 25], max_frames=400),
        panel("default, 100 users", default, 100, [15, 20, 25], max_frames=20),
        panel("default, 300 users", default, 300, [20, 25], max_frames=10),
        panel(
            "prm-patterned, 100 users",
            on_all_radios("prm-patterned"),
            100,
            [12, 16, 20],
            max_frames=20,
        ),
        panel("PRM, 200 users", prms, 200, [16, 20], max_frames=10),
        panel("D=144, 9 covers, 3 users", on_all_radios(book), 3, [13, 20, 27], max_frames=500),
        panel("D=144, 9 covers, 8 users", {"flat": trial(book)}, 8, [20, 27], max_frames=250),
        panel(
            "PRM codebooks, 2 users",
            {f"rank {rank}": trial(prm_codebook(7, [rank])) for rank in (3, 7)},
            2,
            [13, 20, 27],
            max_frames=150,
        ),
        panel("zc, 5 users", on_all_radios("zc"), 5, [-6, 0, 6], "snr_db", max_frames=500),
    ]


def preambles() -> list[panel]:
    channel = {
        "fading": "normalised",
        "profile": "veh-a",
        "sample_rate": 930e3,
        "max_doppler": 815,
        "delay_rolloff": 0.6,
        "doppler_rolloff": 0.6,
    }
    curves = {
        "ours, told nothing": experiment("zc", channel, {"max_delay": 2.4}),
        "ours, unnormalised fading": experiment(
            "zc", channel | {"fading": "rayleigh"}, {"max_delay": 2.4}
        ),
        **{
            label: experiment("zc", channel, {"max_delay": 2.4, "method": method}, tell_users=True)
            for label, method in [
                ("OST", "ost"),
                ("Algorithm 1", "algorithm1"),
                ("Algorithm 2", "algorithm2"),
            ]
        },
    }
    levels = [-18, -15, -12, -9, -6, -3, 0, 5]
    return [
        panel("1 user", curves, 1, levels, "snr_db"),
        panel("5 users", curves, 5, levels, "snr_db", max_frames=500),
    ]


def chirpra() -> list[panel]:
    def plot(dimension: int, covers: int, users: int, *methods: str) -> panel:
        book, names = chirp_codebook(dimension, covers), {"list": "ours", "chirpra": "ChirpRA"}
        curves = {
            names.get(each, each): experiment(
                book, {"fading": "rayleigh"}, {"method": each, "false_alarm": 1}, tell_users=True
            )
            for each in methods
        }
        if users > 1:
            curves["ours, told nothing"] = experiment(book, {"fading": "rayleigh"})
        title = f"D={dimension}, {covers} covers, {users} at once"
        return panel(
            title,
            curves,
            users,
            [0, 5, 10, 15, 20, 25],
            "snr_db",
            max_frames=30000 if users == 1 else 2000,
        )

    alone = ("list", "chirpra", "exhaustive")
    return [
        plot(8, 4, 1, *alone),
        plot(12, 9, 1, *alone),
        plot(72, 9, 3, *alone[:2]),
        plot(144, 9, 3, *alone[:2]),
    ]


def quantisation() -> list[panel]:
    def curves(dimension: int) -> dict[str, list[experiment]]:
        return {
            method: [
                experiment(
                    chirp_codebook(dimension),
                    decoder={"method": method, "list_size": size},
                    quantize=True,
                )
                for size in (1, 2, 4, 8, 16, 32)
            ]
            for method in ("bfs", "bfs-ordered", "bfs-projected", "bfs-projected-ordered")
        }

    return [
        panel(f"N={n}", curves(n), 1, across="list_size", max_frames=frames)
        for n, frames in [(16, 2000), (32, 500)]
    ]


def prm() -> list[panel]:
    def trial(name: str, **decoder: str) -> experiment:
        return experiment(name, {"fading": "rayleigh_per_slot"}, decoder)

    published = {
        "Reed-Solomon scheme of Andreev, Rybin and Frolov": {
            50: 10.0,
            100: 13.8,
            150: 17.0,
            200: 21.5,
        }
    }
    ours = {"prm": trial("prm", effort="high"), "prm-tree": trial("prm-tree")}
    papers = {name: trial(name) for name in ("prm-paper-rs", "prm-paper-tree1", "prm-paper-tree3")}
    papers["prm-paper-rs, published decoder"] = trial("prm-paper-rs", method="paper")
    levels = np.arange(7, 22.5, 0.5)
    return [
        panel(
            "Our presets",
            ours,
            [50, 100, 200, 250, 300, 350],
            levels,
            target=0.1,
            max_frames=8,
            references=published,
        ),
        panel(
            "The paper's presets",
            papers,
            [10, 25, 50, 100],
            np.arange(7, 38),
            target=0.1,
            max_frames=8,
            references=published,
        ),
    ]


STUDIES: dict[str, Callable[[], list[panel]]] = {
    each.__name__: each
    for each in (chirrup, channels, radios, preambles, chirpra, quantisation, prm)
}


def rows_of(
    plot: panel, label: str, trial: experiment, folder: Path, how: dict[str, Any]
) -> list[dict[str, Any]]:
    size = trial.decoder.get("list_size")
    name = re.sub(r"\W+", "-", f"{plot.title} {label} {size or ''}".lower()).strip("-")
    level = "snr_db" if plot.across == "snr_db" else "ebn0_db"
    options = {
        "max_frames": plot.max_frames,
        level: plot.levels,
        "output": folder / f"{name}.json",
    } | how
    if plot.target is not None:
        return threshold(trial, plot.target, plot.users, **options).thresholds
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
        plots.finish(axes, plot.title, plot.references.items())
    figure.savefig(picture, dpi=100)
    return picture
