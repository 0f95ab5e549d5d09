# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench [NAMES]` runs the benchmarks, and says of each target whether it holds."""

import importlib
import os
import sys

NAMES = (
    "chirrup",
    "walsh_hadamard",
    "memory",
    "receiver",
    "preambles",
    "codebooks",
    "prm",
    "sweeps",
)

# Baselines are compared core for core. This must come before NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"bench: no benchmark is called {unknown.pop()}; there are {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{module.__doc__}", flush=True)
    module.run()
