# SPDX-License-Identifier: GPL-3.0-or-later
"""The cost of many antennas, at the same energy over all of them"""

import numpy as np
from gnuradio import ura

from .measure import best_times, pupe, show, traffic

FEW, MANY = 8, 64
# Each is a code, its users, the Eb/N0 summed over the antennas, and the frames to time.
CASES = {
    "CHIRRUP": (ura.chirrup_code(), 100, 20, 2),
    "PRM": (ura.preset("prm"), 50, 20, 1),
    "a chirp codebook": (ura.chirp_codebook(144, 9), 3, 24, 20),
    "preambles": (ura.preset("zc"), 5, 20, 20),
}


def run() -> None:
    for name, (code, users, level, frames) in CASES.items():
        runs = [
            traffic(code, users, level - 10 * np.log10(n), frames, fading="rayleigh", antennas=n)
            for n in (FEW, MANY)
        ]
        few, many = best_times(*(lambda c=code, y=y: c.decode_batch(y) for _, y in runs), rounds=3)
        show(f"{name}, {MANY} over {FEW} antennas: time for each", many / few * FEW / MANY, most=2)
        sent, y = runs[1]
        show(f"  PUPE with {MANY}", pupe(sent, code.decode_batch(y)), most=0.05)
