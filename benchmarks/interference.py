# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver in a shared band, beside a release that does not allow for interference"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import ura
from scipy import signal, stats

from .builds import ROOT, build_of, worker
from .measure import show

RELEASE = "7d8a326"
CAPTURES = ROOT.parent / "shared/data/ism"
SEPARATE = {"max_delay_us": 12, "max_carrier_offset": 50}
USERS, EBN0_DB, FRAMES = 100, 20, 100
LORA = {"kind": "lora", "frequency": 200e3}
FSK = {"kind": "fsk", "frequency": -150e3}
#: Keywords of ura.air_channel with levels over the noise in the whole band, and the PUPE to reach.
BANDS: dict[str, tuple[dict[str, Any], float | None]] = {
    "a clean band": ({}, None),
    "impulses on 1 sample in 2000, +50 dB": ({"impulse_share": 5e-4, "impulse_db": 50}, 0.02),
    "LoRa of 125 kHz, +20 dB": ({"neighbours": [LORA | {"level_db": 20}]}, 0.1),
    "LoRa of 125 kHz, +40 dB": ({"neighbours": [LORA | {"level_db": 40}]}, None),
    "FSK of 20 kHz, +30 dB": ({"neighbours": [FSK | {"level_db": 30}]}, 0.05),
}
#: A capture's loudest millisecond is this far over the noise, and its centre this far from ours.
CAPTURE_DB, CAPTURE_SHIFT = 30, 150e3
#: On a clean band: each preset's users and Eb/N0. The frames fill about a second.
CLEAN = [
    ("default", 1, 25),
    ("default", 50, 25),
    ("sparse", 1, 20),
    ("sparse", 100, 20),
    ("zc", 3, 25),
]
#: On a clean band, where users are missed: the preset, users, Eb/N0, frames and channel.
MARGINAL: list[tuple[str, int, float, int, dict[str, Any]]] = [
    ("default", 3, 25, 300, {"profile": "etu"}),
    ("default", 100, 20, 60, {"profile": "etu"}),
    ("default", 100, 30, 60, {"profile": "veh-a", "power_spread_db": 30}),
    ("default", 100, 7, 60, {"antennas": 4}),
    ("sparse", 300, 10.5, 30, {"profile": "veh-a"}),
    ("sparse", 200, 30, 30, {"profile": "etu", "power_spread_db": 30, "linewidth": 1}),
    ("sparse", 200, 5, 30, {"antennas": 2}),
    ("prm-patterned", 100, 16, 10, {}),
    ("zc", 5, 20, 1000, {"max_delay_us": 4}),
    ("zc", 5, 45, 1000, {"max_delay_us": 4, "profile": "veh-a"}),
]


def noise_db(code: ura.code, ebn0_db: float) -> float:
    """The noise in the whole band, in the air channel's own decibels."""
    oversampling = ura.air_format(code).fft_size / code.slot_length
    return float(10 * np.log10(code.noise_power(ebn0_db) * oversampling))


def over_noise(band: dict[str, Any], noise: float) -> dict[str, Any]:
    neighbours = [
        each | {"level_db": each["level_db"] + noise} for each in band.get("neighbours", [])
    ]
    return band | {"impulse_db": band.get("impulse_db", 0) + noise, "neighbours": neighbours}


def stream(code: ura.code, sent: list[Any], ebn0_db: float, **band: Any) -> Any:
    medium = ura.air_channel(code, **SEPARATE | band)
    return np.concatenate([medium.transmit(bits, ebn0_db, i) for i, bits in enumerate(sent)])


def captures(count: int, noise: float) -> Iterator[tuple[str, Any]]:
    """Each capture as a neighbour, repeated to fill the stream."""
    for path in sorted([*CAPTURES.glob("*.complex"), *CAPTURES.glob("*.cu8")]):
        if path.suffix == ".cu8":  # Its name gives 250 kS/s. The others state no rate.
            parts = np.fromfile(path, "u1").astype("f4") - 127.5
            samples = signal.resample_poly(parts.view("c8"), 4, 1)
        else:
            samples = np.fromfile(path, "<c8")
        loudest = np.convolve(abs(samples) ** 2, np.full(1000, 1e-3), "valid").max()
        # A terminal of mean power has the amplitude 0.25.
        gain = 0.25 * np.sqrt(10 ** ((noise + CAPTURE_DB) / 10) / loudest)
        carrier = np.exp(2j * np.pi * CAPTURE_SHIFT / 1e6 * np.arange(count))
        yield f"{path.name}, +{CAPTURE_DB} dB", gain * np.resize(samples, count) * carrier


def score(process: worker, name: str, samples: Any, sent: list[Any]) -> tuple[float, str]:
    """The PUPE, and a text with its 95% interval over frames and the false outputs."""
    process.load("receiver", samples.astype("c8"), {"name": name})
    (found,) = process.run()[1]
    missed = np.array([np.mean([bytes(row) not in found for row in bits]) for bits in sent])
    margin = stats.t.ppf(0.975, len(sent) - 1) * stats.sem(missed)
    false = len(found - {bytes(row) for bits in sent for row in bits})
    return missed.mean(), f"{missed.mean():.4f} +- {margin:.4f}, {false} false"


def error_rates(ours: worker, theirs: worker) -> None:
    code = ura.preset("sparse")
    noise = noise_db(code, EBN0_DB)
    sent = [code.random_messages(USERS, 0, frame) for frame in range(FRAMES)]
    clean = stream(code, sent, EBN0_DB)

    def compare(label: str, samples: Any, most: float | None) -> None:
        pupe, text = score(ours, "sparse", samples, sent)
        show(label, pupe, "PUPE", most=most)
        print(f"      {text}; {RELEASE}: {score(theirs, 'sparse', samples, sent)[1]}", flush=True)

    print(f"  sparse, {FRAMES} frames of {USERS} Rayleigh users at {EBN0_DB} dB")
    for label, (band, most) in BANDS.items():
        compare(label, stream(code, sent, EBN0_DB, **over_noise(band, noise)), most)
    if not CAPTURES.exists():
        print(f"  the captures are left out, since there is no {CAPTURES}")
    for label, neighbour in captures(len(clean), noise):
        compare(label, clean + neighbour, None)


def clean_times(ours: worker, theirs: worker) -> None:
    print(f"  on a clean band, the time over that of {RELEASE}")
    for name, users, ebn0_db in CLEAN:
        code = ura.preset(name)
        frames = 10**6 // ura.air_format(code).period
        sent = [code.random_messages(users, 0, frame) for frame in range(frames)]
        samples = stream(code, sent, ebn0_db)
        for process in (ours, theirs):
            process.load("receiver", samples, {"name": name})
        # They take turns, so that a busy spell slows both alike.
        new, old = np.min([[each.run()[0] for each in (ours, theirs)] for _ in range(15)], axis=0)
        show(f"{name}, {users} at once", new / old, "times", most=1.1)


def clean_error_rates(ours: worker, theirs: worker) -> None:
    print(f"  on a clean band, messages missed + false, here and in {RELEASE}, of the same samples")
    for name, users, ebn0_db, frames, channel in MARGINAL:
        code = ura.preset(name)
        medium = ura.air_channel(code, **SEPARATE | channel)
        sent = [code.random_messages(users, 0, frame) for frame in range(frames)]
        periods = [medium.transmit(bits, ebn0_db, i) for i, bits in enumerate(sent)]
        texts = []
        for process in (ours, theirs):
            process.load("air", periods, {"name": name})
            pairs = [(set(map(bytes, a)), b) for a, b in zip(sent, process.run()[1], strict=True)]
            missed, false = np.sum([(len(a - b), len(b - a)) for a, b in pairs], axis=0)
            texts.append(f"{missed} + {false}")
        scene = f"{name}, {frames} x {users} users, {ebn0_db} dB {channel or ''}"
        print(f"    {scene}: {' and '.join(texts)}", flush=True)


def run() -> None:
    with worker(ROOT / "build") as ours, worker(build_of(RELEASE)) as theirs:
        clean_times(ours, theirs)
        clean_error_rates(ours, theirs)
        error_rates(ours, theirs)
