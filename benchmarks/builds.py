# SPDX-License-Identifier: GPL-3.0-or-later
"""Building another commit, and running jobs in it."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]


def output_of(*command: str | Path, **how: Any) -> bytes:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, **how)
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace")[-2000:]
        sys.exit(f"{said}bench: this failed: {' '.join(map(str, command))}")
    return done.stdout


def build_of(commit: str) -> Path:
    """The build folder of a commit. It is made once, under build/commits."""
    name = output_of("git", "rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    source = ROOT / "build/commits" / name
    build = source / "build"
    if not (build / "finished").exists():
        print(f"  building {commit}; this takes a few minutes", flush=True)
        shutil.rmtree(source, ignore_errors=True)
        source.mkdir(parents=True)
        output_of("tar", "-xC", source, input=output_of("git", "archive", name))
        output_of(
            "cmake", "-GNinja", "-S", source, "-B", build, f"-DPython_EXECUTABLE={sys.executable}"
        )
        output_of("ninja", "-C", build, f"-j{len(os.sched_getaffinity(0))}")
        (build / "finished").touch()
    return build


class worker:
    """A process that runs the jobs of benchmarks.jobs in one build, on one core."""

    def __init__(self, build: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "benchmarks.jobs"],
            cwd=ROOT,
            env=os.environ | {"PYTHONPATH": str(build / "python")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def __enter__(self) -> "worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def _send(self, request: object) -> None:
        pickle.dump(request, self._process.stdin)
        self._process.stdin.flush()

    def load(self, job: str, samples: Any, options: dict[str, Any]) -> None:
        self._send((job, samples, options))

    def run(self) -> tuple[float, list[set[bytes]]]:
        """The seconds that the loaded job took, and what it found."""
        self._send(None)
        return pickle.load(self._process.stdout)
