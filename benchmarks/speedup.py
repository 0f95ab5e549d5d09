# SPDX-License-Identifier: GPL-3.0-or-later
"""This build against another commit's: the same samples, taking turns on one core"""

from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr, ura

from .builds import ROOT, build_of, worker
from .measure import show, traffic
from .preambles import VEH_A

#: The targets are ratios to this release.
FIRST_RELEASE = "68d7090"
#: Each build's best round counts, since a shared computer only ever adds time.
ROUNDS = 5
AIR_RATE, PRACH_RATE = 1e6, 30.72e6


class timing(NamedTuple):
    seconds: float
    pupe: float
    false: int


class comparison:
    def __init__(self, ours: worker, other: worker, has_targets: bool) -> None:
        self._workers, self.has_targets = (ours, other), has_targets

    def time(self, job: str, sent: Any, samples: Any, builds: int = 2, **options: Any) -> Any:
        """For each build, the best time for a frame, the PUPE, and the false messages."""
        workers, sent = self._workers[:builds], [set(map(bytes, each)) for each in sent]
        for each in workers:
            each.load(job, samples, options)
        timings = []
        for runs in zip(*[[each.run() for each in workers] for _ in range(ROUNDS)], strict=True):
            seconds, found = min(runs, key=lambda run: run[0])
            missed = sum(len(a - b) for a, b in zip(sent, found, strict=True))
            false = sum(len(b - a) for a, b in zip(sent, found, strict=True))
            timings.append(timing(seconds / len(sent), missed / sum(map(len, sent)), false))
        return timings

    def show(self, label: str, timings: Any, speedup: float | None, most_missed: float) -> None:
        ours, other = timings
        least = speedup if self.has_targets else None
        show(label, other.seconds / ours.seconds, "times", least=least)
        show(f"  time, against {1e3 * other.seconds:.3g} ms", 1e3 * ours.seconds, "ms")
        show(f"  PUPE, against {other.pupe:.2g}", ours.pupe, most=most_missed)
        show(f"  false messages, against {other.false}", ours.false)


def chirrup_and_sparse(both: comparison) -> None:
    frames = traffic(ura.chirrup_code(), 100, 8, 200)
    timings = both.time("chirrup", *frames, gain=1, effort="fast")
    both.show("CHIRRUP, 100 users, 8 dB, fast", timings, 1.8, 0.01)

    def sparse(label: str, most: float, most_missed: float, *job: Any, **options: Any) -> None:
        if not both.has_targets:
            both.show(label, both.time(*job, **options), None, most_missed)
            return
        # The first release has no sparse code, so its CHIRRUP frame is the unit.
        (ours,) = both.time(*job, builds=1, **options)
        show(f"{label}: in its CHIRRUP", ours.seconds / timings[1].seconds, "frames", most=most)
        show("  time", 1e3 * ours.seconds, "ms")
        show("  PUPE", ours.pupe, most=most_missed)

    design = (100, 15000, 100)
    frames = traffic(ura.design(*design), 100, 0.6, 20)
    label = "Gaussian sparse, 100 users, 0.6 dB"
    sparse(label, 22, 0.05, "designed", *frames, design=design, gain=1)
    frames = traffic(
        ura.preset("sparse"), 100, 20, 20, fading="rayleigh", max_delay=12, profile="veh-a"
    )
    label = "the preset sparse, 100 users, 20 dB"
    sparse(label, 15, 0.03, "preset", *frames, name="sparse", max_delay=16)


def whole_receiver(both: comparison) -> None:
    code = ura.preset()
    sent, frames = traffic(code, 50, 25, 60, fading="rayleigh", random_phase=True, max_delay=16)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(frames.ravel()), ura.air_transmitter(code), sink)
    graph.run()
    samples = np.array(sink.data(), np.complex64)
    samples *= np.exp(2j * np.pi * 3000 / AIR_RATE * np.arange(len(samples)))
    timings = both.time("receiver", [np.concatenate(sent)], samples, name="default")
    both.show("the whole receiver, 50 faded users, 25 dB", timings, 3, 0.05)
    show(
        "  over real time at 1 MS/s", len(samples) / AIR_RATE / timings[0].seconds, "times", least=2
    )


def prm(both: comparison) -> None:
    frames = traffic(ura.preset("prm"), 100, 13, 10, fading="rayleigh_per_slot")
    both.show("PRM, 100 users, 13 dB", both.time("preset", *frames, name="prm"), 4.5, 0.05)


def preambles(both: comparison) -> None:
    code = ura.preset("zc")
    weaker, stronger = (
        both.time(
            "preset", *traffic(code, 5, code.ebn0_db(snr), 200, **VEH_A), name="zc", max_delay=2.4
        )
        for snr in (10, 30)
    )
    both.show("preambles, 5 users, 10 dB", weaker, 2.5, 0.01)
    both.show("preambles, 5 users, 30 dB", stronger, None, 0.01)
    show("  over the time at 10 dB", stronger[0].seconds / weaker[0].seconds, "times", most=2)


def prach(both: comparison) -> None:
    cell = ura.prach_cell(22, 13)
    root, shift = cell.sequence(5)

    def signal(milliseconds: int) -> tuple[Any, Any]:
        """A preamble every 10 ms, at an SNR of about -5 dB within its band."""
        noise = np.random.default_rng(0).normal(0, 6.8, (int(milliseconds * PRACH_RATE / 1e3), 2))
        samples, wave = noise.astype("f4").view("c8")[:, 0], ura.prach_preamble(root, shift)
        starts = range(3, milliseconds, 10)
        for start in starts:
            samples[int(start * PRACH_RATE / 1e3) :][: len(wave)] += wave / np.std(wave)
        return [[f"{root} {start}".encode() for start in starts]], samples

    both.show("PRACH, all roots, 200 ms at 30.72 MS/s", both.time("prach", *signal(200)), 20, 0)
    timings = both.time("prach", *signal(200), cell=(22, 13))
    both.show("PRACH, a known cell, 200 ms", timings, None, 0)
    show("  over real time", 0.2 / timings[0].seconds, "times", least=10)


PARTS = (chirrup_and_sparse, whole_receiver, prm, preambles, prach)


def run(against: str = FIRST_RELEASE) -> None:
    """Any other commit must have the sparse codes, as every one since release 0.2 does."""
    with worker(ROOT / "build") as ours, worker(build_of(against)) as other:
        for part in PARTS:
            part(comparison(ours, other, against == FIRST_RELEASE))
