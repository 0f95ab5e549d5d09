# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep loses neither its results nor what users have added to its files."""

import argparse
import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from air_helpers import fails_with
from gnuradio import ura
from gnuradio.ura.cli.simulate import value_range
from gnuradio.ura.sweeps.running import runner
from helpers import gr_ura, wait_until

TRIAL = ura.experiment(ura.chirrup_code(6, 4))
COMMAND = ["simulate", "--code", "chirrup_code(m=6, p=4)", "--users", "9", "--workers", "1"]
PROGRAM = [sys.executable, "-m", "gnuradio.ura", *COMMAND]


def sweep(path, levels=(4, 6), **how):
    return ura.simulate(TRIAL, 9, levels, output=path, max_frames=2, workers=1, **how)


def table_in(path, encoding="utf-8-sig"):
    with path.open(newline="", encoding=encoding) as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def test_files_in_use_are_refused_until_their_sweep_ends_or_is_killed(tmp_path):
    path, table, link = tmp_path / "r.json", tmp_path / "t.csv", tmp_path / "link.json"
    link.symlink_to(path)
    endless = ["--ebn0", "30", "--max-frames", "999999999", "--errors", "999999999"]
    with subprocess.Popen([*PROGRAM, *endless, "--output", path, "--table", table]) as first:
        try:
            wait_until(path.exists)
            for name, how in [(path, {}), (link, {}), (path, {"overwrite": True})]:
                with pytest.raises(OSError, match=f"another sweep is writing {name}"):
                    sweep(name, **how)
            assert fails_with(gr_ura(*COMMAND, "--ebn0", 4, "--table", table), "another sweep")
        finally:
            first.kill()
    assert {4, 6} <= {row["ebn0_db"] for row in sweep(path).rows()}


def test_one_program_cannot_save_over_its_own_running_sweep(tmp_path):
    results = sweep(path := tmp_path / "r.csv")
    with runner(TRIAL, output=path, workers=1), pytest.raises(OSError, match="another sweep"):
        results.save(path)
    with pytest.raises(ValueError, match="workers must be"):
        ura.simulate(TRIAL, 9, 4, output=path, workers=0)
    results.save(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("is_buffered", [False, True])
def test_files_are_written_though_nothing_reads_the_output(tmp_path, is_buffered):
    reading, writing = os.pipe()
    os.close(reading)
    levels = "0:3:1" if is_buffered else "0:15:0.1"
    files = ["--table", tmp_path / "t.csv", "--plot", tmp_path / "p.svg"]
    command = [*PROGRAM, "--ebn0", levels, "--max-frames", "1", *files]
    subprocess.run(
        command, stdout=writing, stderr=writing, env=os.environ | {"PYTHONUNBUFFERED": ""}
    )
    os.close(writing)
    assert len(table_in(tmp_path / "t.csv")) == (4 if is_buffered else 151)
    assert "</svg>" in (tmp_path / "p.svg").read_text()


def test_results_are_printed_though_the_table_cannot_be_written():
    done = gr_ura(*COMMAND, "--ebn0", 4, "--max-frames", 1, "--table", "/dev/full", "--force")
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 2)
    assert "/dev/full: No space left" in done.stderr


def test_a_table_on_standard_output_replaces_no_file_behind_it(tmp_path):
    command = [*PROGRAM, "--ebn0", "4", "--max-frames", "1", "--table", "/dev/stdout", "--force"]
    (path := tmp_path / "log").write_text("earlier\n")
    with path.open("a") as log:
        subprocess.run(command, stdout=log, stderr=subprocess.DEVNULL, check=True)
    assert path.read_text().startswith("earlier\nusers,ebn0_db,")


def test_saving_keeps_links_permissions_and_neighbours(tmp_path):
    (link := tmp_path / "latest.csv").symlink_to(path := tmp_path / "r.csv")
    (neighbour := tmp_path / "latest.csv.part").write_text("mine")
    sweep(link)
    path.chmod(0o640)
    sweep(link, [8])
    assert link.is_symlink()
    assert [row["ebn0_db"] for row in table_in(path)] == ["4.0", "6.0", "8.0"]
    assert (path.stat().st_mode & 0o777, neighbour.read_text()) == (0o640, "mine")


NOTES = ['größe, "as sent"\n\non two lines', "=B3*2"]


def annotate(path, separator=",", encoding="utf-8"):
    """As in a spreadsheet: a title, a remark, and columns with a new, a taken and no heading."""
    head, *lines = path.read_text().splitlines()
    header, *rows = csv.reader(lines)
    with path.open("w", newline="", encoding=encoding) as file:
        file.write(f"PUPE of the first trial\r\n{head}\r\n")
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(["My note", *header, "Frames"])
        for note, row in zip(NOTES, rows, strict=True):
            writer.writerows([[note, *row, "many", "stray"], ["check this again"]])


@pytest.mark.parametrize(
    ("separator", "encoding", "written"),
    [(",", "utf-8", "utf-8-sig"), (";", "cp1252", "cp1252"), ("\t", "utf-16", "utf-8-sig")],
)
def test_what_a_user_added_to_a_table_is_kept(tmp_path, separator, encoding, written):
    before = sweep(path := tmp_path / "r.csv")
    annotate(path, separator, encoding)
    assert ura.sweep_results.load(path) == before
    for level in (2, 8):
        sweep(path, [level])
    rows = table_in(path, written)
    assert [row["My note"] for row in rows] == ["", *NOTES, ""]
    assert list(rows[1].values())[-2:] == ["many", "stray"]
    assert [row["frames"] for row in rows] == ["2"] * 4
    remarks = ["# PUPE of the first trial", *["# check this again"] * 2]
    assert path.read_text(written).splitlines()[1:4] == remarks


def test_notes_that_are_added_while_the_sweep_runs_are_kept(tmp_path):
    sweep(path := tmp_path / "r.csv")
    with runner(TRIAL, output=path, workers=1):
        annotate(path)
    assert [row["My note"] for row in table_in(path)] == NOTES


def test_keys_that_a_user_added_to_json_are_kept(tmp_path):
    def search():
        ura.threshold(TRIAL, 0.5, 9, [0, 20], output=path, max_frames=2, workers=1)
        return json.loads(path.read_text())

    path = tmp_path / "r.json"
    edited = search() | {"title": "first trial"}
    edited["points"][0]["checked"] = [True, None]
    edited["thresholds"][0]["figure"] = 3
    path.write_text(json.dumps(edited))
    assert search() == edited


def test_files_can_be_joined_if_they_are_of_one_experiment(tmp_path):
    def text_of(seed, users):
        trial, part = ura.experiment(TRIAL.code, seed=seed), tmp_path / f"{seed}-{users}.csv"
        ura.threshold(trial, 0.5, users, [20], output=part, max_frames=2, workers=1)
        return part.read_text()

    (path := tmp_path / "r.csv").write_text(text_of(0, 3) + text_of(0, 5))
    joined = ura.sweep_results.load(path)
    assert [each["users"] for each in joined.rows() + joined.thresholds] == [3, 5, 3, 5]
    path.write_text(text_of(0, 3) + text_of(1, 5))
    with pytest.raises(ValueError, match="more than one experiment"):
        ura.sweep_results.load(path)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("r.csv", "9,6.0,", "9,n/a,", r"'n/a', which is no number \(point number 2\)"),
        ("r.csv", "\n9,6.0,", "\n9;5.0;-1.3\n9,6.0,", "lacks its ebn0_db"),
        ("r.json", '"experiment"', '"trial"', "it lacks 'experiment'"),
        ("r.json", '"thresholds": []', '"thresholds": [{"users": 9}]', "threshold is damaged"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause_and_left_alone(tmp_path, name, old, new, cause):
    sweep(path := tmp_path / name)
    path.write_text(damaged := path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=cause):
        sweep(path)
    assert path.read_text() == damaged


def test_levels_that_differ_by_rounding_are_one_point(tmp_path):
    path, levels = tmp_path / "r.csv", [0.1, 0.7, 12.3]
    first = sweep(path, np.float32(levels)).rows()
    assert [row["ebn0_db"] for row in first] == levels
    for again in (levels, np.float32(levels).tolist(), [np.float32(0.1) * 7, 0.7 + 1e-7]):
        assert sweep(path, again).rows() == first
    assert len(sweep(tmp_path / "new.csv", [1, 1 + 1e-7]).rows()) == 1
    assert table_in(tmp_path / "new.csv")[0]["frames"] == "2"


def test_released_points_of_both_precisions_stay_apart(tmp_path):
    sweep(path := tmp_path / "r.json", [2.1, 5])
    path.write_text(path.read_text().replace('"ebn0_db": 5.0', '"ebn0_db": 2.099999905'))
    assert [row["ebn0_db"] for row in sweep(path, [2.1]).rows()] == [2.099999905, 2.1]


@pytest.mark.parametrize(
    ("text", "values", "advice"),
    [
        ("0:2:10", [0], "0:10:2"),
        ("1:1:10", [1], "1:10:1"),
        ("-10:2:10", [-10, 0], "-10:10:2"),
        ("0:0.5:3", [0], "0:3:0.5"),
        ("0:10:2", [0, 2, 4, 6, 8, 10], None),
        ("-15:-3:6", [-15, -9, -3], None),
        ("5:5:1", [5], None),
        ("1:3", [1, 2, 3], None),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3], None),
    ],
)
def test_a_range_keeps_its_meaning_and_matlabs_order_is_noticed(capsys, text, values, advice):
    assert value_range(text) == values
    said = capsys.readouterr().err
    assert said.endswith(f"write {advice}\n") if advice else not said


@pytest.mark.parametrize(("text", "advice"), [("50:25:200", "50:200:25"), ("-10:1:0", "-10:0:1")])
def test_a_range_that_only_matlab_could_read_is_refused_with_ours(text, advice):
    with pytest.raises(argparse.ArgumentTypeError, match=f"write {advice}"):
        value_range(text)


@pytest.mark.parametrize(("redirection", "status"), [(">&-", 0), (">/dev/full", 1)])
def test_the_table_is_written_when_standard_output_is_no_use(tmp_path, redirection, status):
    words = "simulate --users 5 --ebn0 9 --max-frames 1 --workers 1 --table t.csv"
    command = f'"{sys.executable}" -m gnuradio.ura {words} {redirection}'
    result = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("gr_ura simulate:")) == (status, 1)
    assert "Error" not in result.stderr
    assert (tmp_path / "t.csv").read_text().count("\n") == 2
