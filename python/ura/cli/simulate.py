# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a Monte Carlo sweep, or a study that redraws a paper's experiment.

A RANGE is a number, a list such as 50,100,200, or FIRST:LAST:STEP. Run the same command again to
resume it.
"""

import argparse
import signal
from pathlib import Path

import numpy as np

from .._native import chirrup_code
from ..presets import as_code
from ..sweeps import experiment, plots, simulate, sweep_results, threshold
from ..sweeps.studies import STUDIES, run_study
from .code_options import add_code_options, chosen_code, keywords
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


def configure(parser: argparse.ArgumentParser) -> None:
    what = add_code_options(parser, "chirrup_code()").add_argument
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
        as_code(chosen_code(arguments) or chirrup_code()),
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
