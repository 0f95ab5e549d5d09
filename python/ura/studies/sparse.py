# SPDX-License-Identifier: GPL-3.0-or-later
"""The studies of the sparse polar scheme. All but the presets' codes come from ura.design."""

from typing import Any

import numpy as np

from ..schemes import design
from ..sweeps import experiment
from .panel import by_load, panel

HIGH = {"effort": "high"}


def gaussian() -> list[panel]:
    def trial(users: int) -> experiment:
        return experiment(design(100, 15000, users), {}, HIGH | {"gain": 1})

    def near(level: float) -> Any:
        return np.round(level + 0.2 * np.arange(-3, 3), 2)

    levels = {50: 0.0, 100: 0.15, 150: 0.75, 200: 1.35, 250: 2.15, 300: 2.8, 400: 4.4, 500: 6.0}
    published = {
        "ODMA with polar codes, as published (read from a plot)": dict(
            zip(levels, [0.25, 0.40, 0.98, 1.77, 2.70, 3.65], strict=False)
        ),
        "CCS-AMP, as published": dict(zip(levels, [2.15, 2.47, 3.25, 3.8, 4.4, 5.1], strict=False)),
    }
    searches: by_load = {k: (trial(k), near(level)) for k, level in levels.items()}
    return [
        panel(
            "100 bits in 30,000 real uses",
            {"sparse polar (mean energy)": searches},
            target=0.05,
            max_frames=60,
            references=published,
            bounds=("gaussian", "gaussian_converse"),
        ),
        panel(
            "At fixed levels",
            {f"{k} users": {k: (trial(k), level)} for k, level in levels.items()},
            messages=12000,
        ),
    ]


def fading() -> list[panel]:
    def plot(antennas: int, length: int, levels: dict[int, list[float]], **more: Any) -> panel:
        def trial(users: int) -> experiment:
            code = design(100, length, users, "rayleigh", antennas)
            return experiment(code, {"fading": "rayleigh", "antennas": antennas}, HIGH)

        curves = {f"{k} users": {k: (trial(k), each)} for k, each in levels.items()}
        title = f"100 bits in {length} samples, {antennas} antenna{'s' * (antennas > 1)}"
        return panel(title, curves, bounds=("rayleigh_converse",), **more)

    return [
        plot(
            1,
            30000,
            {100: [9.75, 11], 500: [11, 12], 700: [12.5]},
            messages=10000,
            references={"100 and 500 users, as published": {9.75: 0.1, 12.2: 0.1}},
        ),
        plot(8, 30000, {300: [-5.8]}, messages=6000, references={"as published": {-5.35: 0.1}}),
        plot(
            50,
            3200,
            {100: [-13], 500: [-11.6], 1000: [-8.5]},
            messages=5000,
            references={
                "FASURA as published: 100, 500 and 800 users": {
                    -12.3: 0.05,
                    -10.9: 0.05,
                    -8.5: 0.05,
                }
            },
        ),
    ]


def radio() -> list[panel]:
    def trial(name: str = "sparse", profile: str = "veh-a", **more: float) -> experiment:
        separate = {"profile": profile, "max_delay_us": 12, "max_carrier_offset": 50}
        return experiment(name, separate | more, HIGH, air=True)

    cheap = trial(power_spread_db=30, image_db=-35, linewidth=1)
    curves: dict[str, by_load] = {
        "100 users, Veh-A": {100: (trial(), [10, 13])},
        "300 users, Veh-A": {300: (trial(), [10.5, 13.5])},
        "500 users, Veh-A": {500: (trial(), [12, 15])},
        "300 users, ETU": {300: (trial(profile="etu"), [10.5, 13.5])},
    }
    others: dict[str, by_load] = {
        "200 users over 30 dB, cheap radios": {200: (cheap, [30, 35])},
        "sparse-long, 200 users, Veh-A": {200: (trial("sparse-long"), [10, 13])},
    }
    return [
        panel("The preset sparse", curves, messages=3000),
        panel("Near and far, and long messages", others, messages=3000),
    ]
