# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release offered still works, and what it wrote still opens.

tests/data/released has a few small files that each release wrote, in a folder that is named after
its commit. The outside data has one for every preset.
"""

import csv
import json
import operator

import pytest
from gnuradio import ura
from gnuradio.ura.cli import build_parser
from helpers import ROOT, gr_ura, outside_data

KEPT = ROOT / "tests/data/released"
RELEASES = sorted(each.name for each in KEPT.iterdir())


@pytest.mark.parametrize("name", ["curve.csv", "curve.json"])
@pytest.mark.parametrize("release", RELEASES)
def test_results_open_to_the_same_values(release, name):
    path = KEPT / release / name
    lines = path.read_text().splitlines()
    stored = csv.DictReader(lines[1:]) if "csv" in name else json.loads("".join(lines))["points"]
    for old, new in zip(stored, ura.sweep_results.load(path).rows(), strict=True):
        texts = {"gr_ura": old.pop("gr_ura", "0.1.0"), "revision": old.pop("revision", "1")}
        assert new == {key: float(value) for key, value in old.items()} | texts


@pytest.mark.parametrize("place", ["kept", "outside"])
@pytest.mark.parametrize("release", RELEASES)
def test_recordings_give_the_same_messages(release, place):
    folder = KEPT / release if place == "kept" else outside_data(f"released/{release}")
    for name, sent in json.loads((folder / "messages.json").read_text()).items():
        lines = gr_ura("receive", folder / name).stdout.splitlines()
        assert {json.loads(line)["message"] for line in lines} == set(sent), name


@pytest.mark.parametrize("path", sorted(KEPT.glob("*/offered.json")), ids=lambda p: p.parent.name)
def test_names_and_flags_stay(path, capsys):
    offered = json.loads(path.read_text())
    for name in offered["names"]:
        operator.attrgetter(name)(ura)
    for command, flags in offered["flags"].items():
        with pytest.raises(SystemExit):
            build_parser().parse_args([command, "--help"])
        assert set(flags) <= set(capsys.readouterr().out.replace(",", " ").split()), command
