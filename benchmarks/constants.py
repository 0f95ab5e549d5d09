# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tuned constant of the decoders halved and doubled: missed and false messages, and time"""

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
from gnuradio import ura

from .builds import ROOT, output_of
from .measure import traffic
from .preambles import VEH_A

BUILD = ROOT / "build"
FOLDER = BUILD / "constants"
CONSTANT = re.compile(r"^constexpr (float|double|int) (\w+) = ([-\d.eF]+);", re.MULTILINE)
# Makes each constant a variable, which address_of() finds by its name.
REGISTRY = """
#include <map>
#include <string>
inline std::map<std::string, void*> all_constants;
extern "C" [[gnu::used]] inline void* address_of(const char* name)
{ return all_constants.at(name); }
"""
# These are limits or parts of a structure, and no matter of tuning.
NOT_TUNED = {"algorithm2_shifts", "free_bits", "longest_delay", "silent_energy", "unit_level"}
TYPES = {"float": ctypes.c_float, "double": ctypes.c_double, "int": ctypes.c_int}


def on_slots(
    code: ura.code, users: int, level: float, frames: int, how: Any, **channel: Any
) -> Any:
    return code, *traffic(code, users, level, frames, **channel), how


def over_air(code: ura.code, users: int, level: float, frames: int, **channel: Any) -> Any:
    air = ura.air_channel(code, max_delay_us=8, max_carrier_offset=50, **channel)
    sent = [code.random_messages(users, 0, i) for i in range(frames)]
    samples = np.hstack([air.transmit(bits, level, i) for i, bits in enumerate(sent)])
    return code, sent, ura.synchronise(code, samples), {"max_delay": code.default_delay("list")}


def receivers() -> dict[str, tuple[str, Any]]:
    """For each receiver, a pattern for its files, and its frames."""
    default, prm, zc, sparse = map(ura.preset, ("default", "prm-patterned", "zc", "sparse"))
    book, rough = ura.chirp_codebook(144, 9), {"image_db": -30, "linewidth": 10}
    fading = ura.design(100, 3200, 100, "rayleigh", 4)
    return {
        "CHIRRUP": (
            r"chirrup/(list_dec|resid|multipath|delay_prior)|core/distortion",
            lambda: [
                on_slots(ura.chirrup_code(), 200, 3.5, 20, {"gain": 1}),
                over_air(default, 100, 17, 10, profile="veh-a"),
                over_air(default, 60, 35, 8, power_spread_db=30, **rough),
            ],
        ),
        "Codebooks": (
            r"chirp/(omp_peeler|distortion_test|delay_search|codebook)\.",
            lambda: [over_air(book, 4, 15, 60), over_air(book, 3, 35, 40, **rough)],
        ),
        "PRM": (
            r"prm/(prm_decoder|prm_residual|prefix_search)",
            lambda: [
                on_slots(ura.preset("prm"), 100, 9.5, 8, {}, fading="rayleigh_per_slot"),
                over_air(prm, 100, 16, 2, profile="veh-a"),
            ],
        ),
        "Preambles": (
            r"zak/(zc_detector|zc_residual|shift_window)",
            lambda: [
                on_slots(
                    zc, 5, zc.ebn0_db(snr), 300, {"max_delay": 2.4}, **VEH_A, power_spread_db=spread
                )
                for snr, spread in [(-11, 0), (20, 45)]
            ],
        ),
        "Sparse, Gaussian": (
            r"sparse/(gaussian_decoder|pattern_search)",
            lambda: [on_slots(ura.design(100, 15000, 100), 100, 0.3, 20, {"gain": 1})],
        ),
        "Sparse, fading": (
            r"sparse/(fading_decoder|pilot_search)",
            lambda: [on_slots(fading, 100, -1, 8, {}, fading="rayleigh", antennas=4)],
        ),
        "Sparse, radios": (
            r"sparse/(radio_decoder|subframe_residual|ramp_search)",
            lambda: [
                over_air(sparse, 250, 12, 6, profile="veh-a"),
                over_air(sparse, 200, 30, 4, power_spread_db=30, image_db=-35, linewidth=1),
            ],
        ),
    }


def constants_in(source: Path) -> list[tuple[str, str, str]]:
    """Those that the compiler does not need, and that are not 0: their types, names and values."""
    text = source.read_text()
    needed = " ".join(
        re.findall(r"std::array<.*|constexpr.*= .*[a-z_]{3}.*|Eigen::Matrix<.*", text)
    )
    found = [each for each in CONSTANT.findall(text) if each[1] not in NOT_TUNED]
    return [each for each in found if not re.search(rf"\b{each[1]}\b", needed) and each[2] != "0"]


def sources_of(pattern: str) -> list[Path]:
    return [each for each in sorted(ROOT.glob("lib/*/*.cc")) if re.search(pattern, str(each))]


def build_library() -> None:
    """Links the build's own objects, but for the files whose constants are made variables."""
    FOLDER.mkdir(exist_ok=True)
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(each["file"]): each["command"] for each in entries}
    steps = output_of("ninja", "-C", BUILD, "-t", "commands", "gnuradio-ura").decode().splitlines()
    link = next(each for each in steps if " -shared " in each)
    for source in sources_of("|".join(pattern for pattern, _ in receivers().values())):
        text = source.read_text()
        for kind, name, value in constants_in(source):
            entry = (
                f'[[gnu::used]] void* {name}_ = all_constants["{source.stem}:{name}"] = &{name};'
            )
            text = text.replace(
                f"constexpr {kind} {name} = {value};", f"{kind} {name} = {value}; {entry}"
            )
        copy = FOLDER / source.name
        copy.write_text(REGISTRY + text)
        built = re.search(r" -o (\S+)", commands[source])[1]
        command = commands[source].replace(built, f"{copy}.o").replace(str(source), str(copy))
        subprocess.run(command, shell=True, cwd=BUILD, check=True)
        link = link.replace(built, f"{copy}.o")
    link = re.sub(r" -o \S+", f" -o {FOLDER}/libgnuradio-ura.so.0", link)
    subprocess.run(link, shell=True, cwd=BUILD, check=True)


def outcome(cases: Any) -> tuple[int, int, float]:
    missed, false, start = 0, 0, time.process_time()
    for code, sent, frames, how in cases:
        for bits, result in zip(sent, code.decode_batch(frames, **how), strict=True):
            wanted, found = set(map(bytes, bits)), {bytes(each.bits) for each in result}
            missed, false = missed + len(wanted - found), false + len(found - wanted)
    return missed, false, time.process_time() - start


def neighbours(kind: str, value: float) -> list[Any]:
    """Half and twice the value; for a share above a half, twice and half of what it lacks of 1."""
    if kind == "int":
        return [int(value / 2), int(2 * value)]
    return [2 * value - 1, (1 + value) / 2] if 0.5 < value < 1 else [value / 2, 2 * value]


def print_tables() -> None:
    library = ctypes.CDLL("libgnuradio-ura.so.0")
    library.address_of.restype = ctypes.c_void_p
    for title, (pattern, make) in receivers().items():
        cases = make()
        missed, false, seconds = min((outcome(cases) for _ in range(2)), key=lambda each: each[2])
        count = sum(len(bits) for _, sent, *_ in cases for bits in sent)
        print(f"\n## {title}\n\nAs they are: {missed} missed and {false} false of {count}.\n")
        print("| File | Constant | Value | Halved | Doubled |\n|---|---|---|---|---|")
        for source in sources_of(pattern):
            for kind, name, _ in constants_in(source):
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
                    f"| `{source.stem}` | `{name}` | {value:.3g} | {' | '.join(cells)} |",
                    flush=True,
                )


def run() -> None:
    build_library()
    environment = os.environ | {"LD_LIBRARY_PATH": str(FOLDER)}
    subprocess.run([sys.executable, "-m", __name__], cwd=ROOT, env=environment, check=True)


if __name__ == "__main__":
    print_tables()
