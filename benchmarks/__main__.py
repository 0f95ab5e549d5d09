# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench [NAMES]` runs the benchmarks, and says of each target whether it holds."""

import importlib
import os
import sys

NAMES = (
    "sparse",
    "chirrup",
    "walsh_hadamard",
    "memory",
    "receiver",
    "recordings",
    "distortion",
    "preambles",
    "codebooks",
    "prm",
    "antennas",
    "sweeps",
    "radios",
)
# These take too long to run unless they are named.
ON_REQUEST = ("endurance",)

# Baselines are compared core for core. This must come before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

if unknown := set(sys.argv[1:]) - {*NAMES, *ON_REQUEST}:
    known = ", ".join(NAMES + ON_REQUEST)
    sys.exit(f"bench: no benchmark is called {unknown.pop()}; there are {known}")
for name in sys.argv[1:] or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{module.__doc__}", flush=True)
    module.run()
