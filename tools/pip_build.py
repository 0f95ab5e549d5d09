# SPDX-License-Identifier: GPL-3.0-or-later
"""What a build by pip needs to know of the Python that it installs into.

pyproject.toml takes the dependencies from here. CMake runs this as a program, which succeeds if
that Python has GNU Radio.
"""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any

# It imports neither package, so that a GNU Radio that is there but broken still counts.
PROBE = """
import importlib.metadata, importlib.util
if importlib.util.find_spec("gnuradio.gr"):
    print(importlib.metadata.version("numpy"))
"""


def numpy_of_gnuradio() -> str:
    """The version of the NumPy beside GNU Radio, or nothing if this Python has no GNU Radio."""
    # pip hides the installed packages from a build through PYTHONPATH, which -E ignores.
    command = [sys.executable, "-E", "-P", "-c", PROBE]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def dynamic_metadata(settings: Mapping[str, Any], _project: Mapping[str, Any]) -> dict[str, Any]:
    """Holds NumPy at GNU Radio's release, or pip would replace it to suit a newer SciPy."""
    numpy = "numpy>=1.24"
    if version := numpy_of_gnuradio():
        major, minor, *_ = version.split(".")
        numpy = f"numpy=={major}.{minor}.*"
    return {"dependencies": [numpy, *settings["packages"]]}


def dynamic_wheel(_settings: Mapping[str, Any]) -> dict[str, bool]:
    """A source distribution must not promise the dependencies of the computer that made it."""
    return {"dependencies": True}


if __name__ == "__main__":
    sys.exit(not numpy_of_gnuradio())
