# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps: the same results however they are run, honest intervals, and files that are kept."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from air_helpers import fails_with
from gnuradio import ura
from gnuradio.ura import studies
from gnuradio.ura.sweeps import point
from gnuradio.ura.sweeps.trials import tally
from helpers import DASK, ROOT, gr_ura, score

TRIAL = ura.experiment(ura.chirrup_code(7, 5), decoder={"gain": 1, "effort": "fast"}, seed=1)
SWEEP = {"users": [20, 40], "ebn0_db": [3, 5, 9], "max_frames": 1500}
COMMAND = [
    "simulate",
    "--code",
    "chirrup_code(m=7, p=5)",
    "--decoder",
    "gain=1,effort=fast",
    "--seed",
    1,
    "--users",
    "20,40",
    "--ebn0",
    "3,5,9",
    "--max-frames",
    1500,
]


@pytest.fixture(scope="module")
def expected():
    return ura.simulate(TRIAL, workers=1, **SWEEP).rows()


def test_points_stop_on_errors_and_count_as_a_plain_loop_does(expected):
    worst, best = expected[0], expected[2]
    assert worst["missed"] >= 200
    assert worst["frames"] < best["frames"] == 1500
    missed, _ = score(TRIAL.code, 20, 3, worst["frames"], **TRIAL.decoder)
    assert worst["pupe"] == pytest.approx(missed, rel=1e-4)


def test_two_workers_and_a_killed_one(expected):
    def kill_one():
        while not (children := multiprocessing.active_children()):
            time.sleep(0.01)
        time.sleep(0.2)
        os.kill(children[0].pid, signal.SIGKILL)

    killer = threading.Thread(target=kill_one)
    killer.start()
    assert ura.simulate(TRIAL, workers=2, **SWEEP).rows() == expected
    killer.join()


def test_a_dask_cluster_that_loses_a_worker(expected):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, **DASK) as cluster:
        killer = threading.Timer(1.0, os.kill, [cluster.workers[0].pid, signal.SIGKILL])
        killer.start()
        assert ura.simulate(TRIAL, scheduler=cluster.scheduler_address, **SWEEP).rows() == expected
        killer.join()


def test_a_sweep_leaves_no_thread_of_its_pool_behind():
    before = set(threading.enumerate())
    ura.simulate(ura.experiment(ura.chirrup_code(6, 4)), 5, 0, errors=1, min_messages=0, workers=2)
    assert not [each for each in set(threading.enumerate()) - before if not each.daemon]


@pytest.mark.parametrize("name", ["r.csv", "r.json"])
def test_ctrl_c_and_a_resume(expected, tmp_path, name):
    path = tmp_path / name
    words = [*map(str, COMMAND), "--output", str(path), "--plot", str(tmp_path / "r.png")]
    command = [sys.executable, "-m", "gnuradio.ura", *words, "--workers", "1"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while "points to go" not in process.stderr.readline():
        assert process.poll() is None
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert (
        0
        < sum(row["frames"] for row in ura.sweep_results.load(path).rows())
        < sum(row["frames"] for row in expected)
    )
    assert gr_ura(*words).returncode == 0
    assert ura.sweep_results.load(path).rows() == expected
    assert (tmp_path / "r.png").stat().st_size > 10_000


def test_the_search_finds_the_lowest_level():
    levels = np.arange(0, 10, 0.5)
    (found,) = ura.threshold(TRIAL, 0.05, 40, levels, max_frames=64).thresholds
    below, at = ura.simulate(
        TRIAL, 40, [found["ebn0_db"] - 0.5, found["ebn0_db"]], max_frames=64
    ).rows()
    assert at["pupe"] <= 0.05 < below["pupe"]
    assert ura.threshold(TRIAL, 0.05, 40, [-5, -4]).thresholds[0]["ebn0_db"] is None


def test_a_threshold_has_an_interval_whose_ends_are_sure():
    def search(frames):
        results = ura.threshold(TRIAL, 0.05, 40, np.arange(0, 10, 0.1), max_frames=frames)
        (found,) = results.thresholds
        assert results.at(40, found["ebn0_low"]).interval()[0] > 0.05
        assert results.at(40, found["ebn0_high"]).interval()[1] < 0.05
        assert found["ebn0_low"] < found["ebn0_db"] <= found["ebn0_high"]
        return found["ebn0_low"], found["ebn0_high"]

    (low, high), (surer_low, surer_high) = search(8), search(128)
    assert low <= surer_low < surer_high < high
    (unsure,) = ura.threshold(TRIAL, 0.05, 40, [0, 20], max_frames=4).thresholds
    assert (unsure["ebn0_db"], unsure["ebn0_high"]) == (20, None)


def test_a_poisson_load_has_its_mean_and_variance_and_each_frames_number_is_told():
    code = ura.slotted_aloha(16, 20)
    trial = ura.experiment(code, poisson=True, tell_users=True)
    (row,) = ura.simulate(trial, 6, 30, errors=10**6, max_frames=500).rows()
    mean = row["sent"] / 500
    assert (mean, row["sent_squares"] / 500 - mean**2) == pytest.approx((6, 6), rel=0.12)
    assert row["pupe_low"] < 1 - np.exp(-6 / 20) < row["pupe_high"] < 1.3 * row["pupe_low"]


def test_a_dask_worker_that_joins_later_gets_work(tmp_path):
    distributed = pytest.importorskip("distributed")

    def note_worker(code, y):
        (tmp_path / str(os.getpid())).touch()
        if len(list(tmp_path.iterdir())) == 3:
            raise LookupError("all three have had work")
        time.sleep(0.1)
        return []

    # Each batch is one frame, and the first count of workers would keep only two running.
    trial = ura.experiment(ura.slotted_aloha(8, 2**13), decoder=note_worker)
    with distributed.LocalCluster(n_workers=1, **DASK) as cluster:
        threading.Timer(0.5, cluster.scale, [3]).start()
        # The frames would last for minutes, however slowly the new workers start.
        with pytest.raises(LookupError, match="all three"):
            ura.simulate(
                trial, 1, 9, errors=3000, max_frames=3000, scheduler=cluster.scheduler_address
            )


@pytest.mark.parametrize("together", [1, 10, 100])
def test_intervals_cover_even_when_misses_cluster(together):
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):
        missed = together * rng.binomial(100 // together, 0.03, size=100)
        low, high = point(100, 0, tally(100, missed.sum(), (missed**2).sum())).interval()
        covered += low <= 0.03 <= high
    assert covered >= 0.92 * 400


def test_other_results_and_other_files_are_not_overwritten(tmp_path):
    path = tmp_path / "r.json"
    ura.simulate(TRIAL, 1, 9, max_frames=2, output=path)
    before = path.read_bytes()
    assert fails_with(gr_ura(*COMMAND, "--seed", 2, "--output", path), "its seed is 1, not 2")
    assert path.read_bytes() == before
    (tmp_path / "mine.png").touch()
    assert fails_with(gr_ura(*COMMAND, "--output", path, "--plot", tmp_path / "mine.png"), "exists")
    path.write_text(json.dumps(json.loads(before) | {"format_version": 2}))
    with pytest.raises(ValueError, match="newer format"):
        ura.simulate(TRIAL, 1, 9, output=path)
    path.write_text("notes")
    with pytest.raises(ValueError, match="not a whole file"):
        ura.simulate(TRIAL, 1, 9, output=path)
    assert path.read_text() == "notes"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--ebn0", "5:1:1"], "FIRST:LAST:STEP"),
        (["--users", "1O"], "not a number"),
        (["--users", "2.5"], "whole numbers"),
        (["--code", "chirp(m=3)"], "scheme must be one of"),
        (["--channel", "fadng=rayleigh"], "does not take"),
        (["--decoder", "efort=high"], "efort"),
        (["--scheduler", "localhost"], "tcp://HOST:PORT"),
        (["--output", "r.xls"], ".csv or .json"),
    ],
)
def test_mistakes_are_named(words, cause):
    result = gr_ura(*COMMAND, *words)
    assert result.returncode in (1, 2)
    assert cause in result.stderr.splitlines()[-1]


def test_a_study_runs_and_draws(tmp_path):
    assert studies.run_study("quantisation", tmp_path, max_frames=3).stat().st_size > 10_000


@pytest.mark.parametrize("name", studies.STUDIES)
def test_published_results_still_open_and_are_of_todays_studies(name):
    stored = [
        ura.sweep_results.load(path) for path in (ROOT / "docs/results" / name).glob("*.json")
    ]
    assert all(each.rows() for each in stored)
    for panel in studies.STUDIES[name]():
        for label in panel.curves:
            for _, trial, *_ in panel.sweeps(label):
                assert trial.describe() in [each.experiment for each in stored]
