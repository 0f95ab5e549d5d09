# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tuned constant of the receivers halved and doubled: missed and false messages, and time"""

import ctypes
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from .builds import ROOT, output_of
from .constant_trials import receivers, trial

BUILD = ROOT / "build"
FOLDER = BUILD / "constants"
NUMBER = r"-?[\d.eF-]+|-?INFINITY|1 << \d+"
KINDS = "float|double|int|long|size_t"
CONSTANT = re.compile(rf"^constexpr ({KINDS}) (\w+) = ({NUMBER});", re.MULTILINE)
# In a table by effort, the entry for the normal effort is the one that changes.
TABLE = re.compile(
    rf"^constexpr std::array<({KINDS}), 3> (\w+){{ (?:{NUMBER}), ({NUMBER}), (?:{NUMBER}) }};", re.M
)
# Makes each constant a variable, which address_of() finds by its name.
REGISTRY = """
#include <map>
#include <string>
inline std::map<std::string, void*> all_constants;
extern "C" [[gnu::used]] inline void* address_of(const char* name)
{ return all_constants.at(name); }
"""
# These are limits or parts of a structure, and no matter of tuning.
NOT_TUNED = {
    *("algorithm2_shifts", "free_bits", "longest_delay", "silent_energy", "unit_level"),
    *("changes_per_coupling", "couplings", "depths_used", "depths_by_effort", "radio_depth_counts"),
    *("early_taps", "fitted_taps", "prefix_divisor", "tone_block", "least_variance"),
    *("subframe", "rough_pieces", "generator", "transform_length", "root_columns", "lags_in_four"),
    *("largest_part", "scalloping"),
}
TYPES = {
    "float": ctypes.c_float,
    "double": ctypes.c_double,
    "int": ctypes.c_int,
    "long": ctypes.c_long,
    "size_t": ctypes.c_size_t,
}


def constants_in(text: str) -> list[re.Match[str]]:
    """Those that the compiler does not need, and that are not 0: their types, names and values."""
    others = TABLE.sub("", text)
    needed = " ".join(
        re.findall(r"std::array<.*|constexpr.*= .*[a-z_]{3}.*|Eigen::\w+<.*|_assert.*", others)
    )
    return [
        each
        for each in (*CONSTANT.finditer(text), *TABLE.finditer(text))
        if each[2] not in NOT_TUNED and not re.search(rf"\b{each[2]}\b", needed) and each[3] != "0"
    ]


def sources_of(pattern: str) -> list[Path]:
    return [each for each in sorted(ROOT.glob("lib/*/*.cc")) if re.search(pattern, str(each))]


def build_library() -> None:
    """Links the build's own objects, but for the files whose constants are made variables."""
    FOLDER.mkdir(exist_ok=True)
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(each["file"]): each["command"] for each in entries}
    steps = output_of("ninja", "-C", BUILD, "-t", "commands", "ura-dsp").decode().splitlines()
    link = next(each for each in steps if " -shared " in each)
    for source in sources_of("|".join(pattern for pattern, _ in receivers().values())):
        text = source.read_text()
        for each in constants_in(text):
            name = each[2]
            place = f"&{name}[1]" if each.re is TABLE else f"&{name}"
            entry = (
                f'[[gnu::used]] void* {name}_ = all_constants["{source.stem}:{name}"] = {place};'
            )
            text = text.replace(each[0], f"{each[0].removeprefix('constexpr ')} {entry}")
        copy = FOLDER / source.name
        copy.write_text(REGISTRY + text)
        built = re.search(r" -o (\S+)", commands[source])[1]
        command = commands[source].replace(built, f"{copy}.o").replace(str(source), str(copy))
        subprocess.run(command, shell=True, cwd=BUILD, check=True)
        link = link.replace(built, f"{copy}.o")
    link = re.sub(r" -o \S+", f" -o {FOLDER}/libura-dsp.so.0", link)
    subprocess.run(link, shell=True, cwd=BUILD, check=True)


def outcome(trials: list[trial]) -> tuple[int, int, float]:
    missed, false, start = 0, 0, time.process_time()
    for sent, receive in trials:
        found = receive()
        missed, false = missed + len(sent - found), false + len(found - sent)
    return missed, false, time.process_time() - start


def neighbours(kind: str, value: float) -> list[Any]:
    """Half and twice the value; for a share above a half, twice and half of what it lacks of 1."""
    if kind not in ("float", "double"):
        return [int(value / 2), int(2 * value)]
    return [2 * value - 1, (1 + value) / 2] if 0.5 < value < 1 else [value / 2, 2 * value]


def print_tables() -> None:
    library = ctypes.CDLL("libura-dsp.so.0")
    library.address_of.restype = ctypes.c_void_p
    for title, (pattern, make) in receivers().items():
        cases = make()
        missed, false, seconds = min((outcome(cases) for _ in range(2)), key=lambda each: each[2])
        count = sum(len(each.sent) for each in cases)
        print(f"\n## {title}\n\nAs they are: {missed} missed and {false} false of {count}.\n")
        print("| File | Constant | Value | Halved | Doubled |\n|---|---|---|---|---|")
        for source in sources_of(pattern):
            for kind, name, _ in (each.groups() for each in constants_in(source.read_text())):
                variable = TYPES[kind].from_address(
                    library.address_of(f"{source.stem}:{name}".encode())
                )
                value, cells = variable.value, []
                for variable.value in neighbours(kind, value):
                    *counts, taken = outcome(cases)
                    cells.append(
                        "{:+}, {:+}".format(*np.subtract(counts, [missed, false]))
                        + f", {taken / seconds:.1f}"
                    )
                variable.value = value
                print(
                    f"| `{source.stem}` | `{name}` | {value:.6g} | {' | '.join(cells)} |",
                    flush=True,
                )


def run() -> None:
    build_library()
    environment = os.environ | {"LD_LIBRARY_PATH": str(FOLDER)}
    subprocess.run([sys.executable, "-m", __name__], cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    print_tables()
