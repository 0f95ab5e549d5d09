# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a Monte Carlo sweep, or a study that redraws a paper's experiment.

A RANGE is a number, a list such as 50,100,200, or FIRST:LAST:STEP. Run the same command again to
resume it.
"""

import argparse
import ast
import re
import signal
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native as ura
from ..presets import from_description, preset
from ..sweeps import experiment, plots, simulate, sweep_results, threshold
from ..sweeps.studies import STUDIES, run_study
from .common import number, whole_number

MOST_VALUES = 10000
ROW = (
    "{users:6}{ebn0_db:8.2f}{snr_db:8.2f}{frames:8}{pupe:11.3e}  "
    "{pupe_low:.3e} to {pupe_high:.3e} {false_per_frame:.3g}"
)
RUNNER_OPTIONS = ("errors", "min_messages", "max_frames", "workers", "scheduler")


def value_range(text: str) -> list[float]:
    if ":" not in text:
        return [number(each) for each in text.split(",")]
    first, last, step, *more = [*map(number, text.split(":")), 1.0]
    if len(more) > 1 or step <= 0 or not 0 <= (last - first) / step < MOST_VALUES:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not FIRST:LAST:STEP, rising in up to {MOST_VALUES} steps"
        )
    return [round(float(each), 9) for each in np.arange(first, last + step * 1e-6, step)]


def keywords(text: str) -> dict[str, Any]:
    """NAME=VALUE,... where a value is a Python literal or a bare word."""
    text = re.sub(r"(?<==)(true|false)\b", lambda word: word[0].title(), text)
    quoted = re.sub(r"=\s*(?!(?:True|False|None)\b)([a-zA-Z][\w-]*)", r"='\1'", text)
    try:
        call = ast.parse(f"f({quoted})", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(each.arg for each in call.keywords):
            return {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE,NAME=VALUE")


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group().add_argument
    what("--preset", help="a named code")
    what("--code", help='such as "chirrup_code(m=7, p=5, r=2)" (chirrup_code())')
    what("--study", choices=STUDIES, help="--output is then a folder")
    add = parser.add_argument
    add("--users", type=value_range, metavar="RANGE")
    level = parser.add_mutually_exclusive_group().add_argument
    level("--ebn0", type=value_range, metavar="RANGE", help="in dB")
    level(
        "--snr",
        type=value_range,
        metavar="RANGE",
        help="one user's power per sample over N0, in dB",
    )
    add("--target", type=number, metavar="PUPE", help="find the lowest level that meets it")
    add("--channel", type=keywords, metavar="NAME=VALUE,...", help="keywords of ura.channel")
    add(
        "--air",
        action="store_true",
        help="go through the air interface; --channel then has keywords of ura.air_channel",
    )
    add("--decoder", type=keywords, metavar="NAME=VALUE,...", help="keywords of code.decode")
    add("--tell-users", action="store_true", help="tell the decoder their number, as the papers do")
    add("--seed", type=whole_number(0), help="(0)")
    add("--errors", type=whole_number(1), help="a point ends after this many misses (200)")
    add("--min-messages", type=whole_number(0), help="and this many messages (2000),")
    add("--max-frames", type=whole_number(1), help="or this many frames (1000)")
    add("--output", metavar="FILE", help=".csv or .json")
    add("--plot", metavar="FILE", help=".png, .pdf or .svg")
    add("--force", action="store_true", help="overwrite the files instead of resuming")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=whole_number(1), help="local processes (one a core)")
    where("--scheduler", metavar="ADDRESS", help="of a Dask cluster, as tcp://HOST:PORT")


def chosen_code(arguments: argparse.Namespace) -> ura.code:
    if arguments.preset is not None:
        return preset(arguments.preset)
    scheme, _, rest = (arguments.code or "chirrup_code").strip().partition("(")
    try:
        return from_description({"scheme": scheme.strip(), **keywords(rest.removesuffix(")"))})
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"--code: {error}") from None


def print_table(results: sweep_results) -> None:
    print(" users   Eb/N0     SNR  frames       PUPE  95% interval           false a frame")
    for row in results.rows():
        print(ROW.format(**row))
    for each in results.thresholds:
        level = (
            "at none of these levels"
            if each["ebn0_db"] is None
            else f"from Eb/N0 = {each['ebn0_db']:.2f} dB"
        )
        print(f"{each['users']} users meet a PUPE of {each['target']:g} {level}")


def run(arguments: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    given = {
        name: value
        for name, value in vars(arguments).items()
        if value is not None and value is not False
    }
    how = {name: given[name] for name in RUNNER_OPTIONS if name in given} | {
        "overwrite": arguments.force,
        "progress": True,
    }
    if arguments.study:
        if fixed := given.keys() & {
            "users",
            "ebn0",
            "snr",
            "target",
            "channel",
            "air",
            "decoder",
            "tell_users",
            "seed",
            "plot",
        }:
            raise ValueError(f"a study sets its own --{min(fixed).replace('_', '-')}")
        print(run_study(arguments.study, arguments.output or ".", **how))
        return 0
    if arguments.users is None or (arguments.ebn0 is None and arguments.snr is None):
        raise ValueError("give --users and either --ebn0 or --snr, or give --study")
    if arguments.plot:
        plots.check_plot_path(arguments.plot)
        plot, output = Path(arguments.plot), Path(arguments.output or "")
        # A sweep that resumes may redraw the plot that bears its name.
        is_ours = output.is_file() and plot.with_suffix("") == output.with_suffix("")
        if plot.exists() and not is_ours and not arguments.force:
            raise FileExistsError(f"{arguments.plot} exists; choose another name, or give --force")
    trial = experiment(
        chosen_code(arguments),
        arguments.channel or {},
        arguments.decoder or {},
        arguments.seed or 0,
        arguments.tell_users,
        air=arguments.air,
    )
    how |= {
        "users": arguments.users,
        "ebn0_db": arguments.ebn0,
        "snr_db": arguments.snr,
        "output": arguments.output,
    }
    results = (
        simulate(trial, **how)
        if arguments.target is None
        else threshold(trial, arguments.target, **how)
    )
    print_table(results)
    if arguments.plot:
        plots.plot(results, arguments.plot, "ebn0_db" if arguments.snr is None else "snr_db")
    return 0
