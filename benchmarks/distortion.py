# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver's CPU time with imperfect radios, over its time with perfect ones"""

import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr, ura

from .measure import show

#: Each fault's keywords of ura.air_channel, and the ratio that it may cost.
FAULTS: dict[str, tuple[dict[str, float], float]] = {
    "IQ image of -30 dB at the terminals": ({"image_db": -30}, 2),
    "IQ image of -30 dB at the receiver": ({"rx_image_db": -30}, 2),
    "phase noise of 30 Hz at the terminals": ({"linewidth": 30}, 3),
    "phase noise of 30 Hz at the receiver": ({"rx_linewidth": 30}, 3),
}
SNRS_DB = (10, 20, 30, 40)
#: The code, its users, and enough frames to outweigh starting a flowgraph.
LINKS: list[tuple[str, ura.code, int, int]] = [
    ("default", ura.preset(), 20, 12),
    ("default", ura.preset(), 100, 6),
    ("prm-patterned", ura.preset("prm-patterned"), 50, 1),
    ("zc", ura.preset("zc"), 3, 30),
    ("D=144", ura.chirp_codebook(144, 9), 3, 30),
]


def cpu_seconds(code: ura.code, samples: Any, effort: str) -> float:
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples), ura.receiver(code, effort=effort))
    start = time.process_time()
    graph.run()
    return time.process_time() - start


def worst_ratios(code: ura.code, users: int, frames: int) -> list[float]:
    """For each fault, the largest ratio at any of the SNRs and efforts."""
    ratios = []
    for snr_db in SNRS_DB:
        streams = []
        for fault in [{}, *(keywords for keywords, _ in FAULTS.values())]:
            medium = ura.air_channel(
                code, max_delay_us=6, max_carrier_offset=50, carrier_offset=3000, **fault
            )
            periods = [
                medium.transmit(code.random_messages(users, 0, i), code.ebn0_db(snr_db), i)
                for i in range(frames)
            ]
            streams.append(np.concatenate(periods))
        for effort, share in [("fast", 1), ("normal", 1), ("high", 6)]:
            length = -(-frames // share) * ura.air_format(code).period
            rounds = [[cpu_seconds(code, y[:length], effort) for y in streams] for _ in range(2)]
            clean, *faulty = np.min(rounds, axis=0)
            ratios.append(np.array(faulty) / clean)
    return list(np.max(ratios, axis=0))


def run() -> None:
    for name, code, users, frames in LINKS:
        print(f"  {name}, {users} users; the worst of all efforts and of SNRs up to 40 dB")
        for (fault, (_, most)), ratio in zip(
            FAULTS.items(), worst_ratios(code, users, frames), strict=True
        ):
            show(f"  {fault}", ratio, "times", most=most)
