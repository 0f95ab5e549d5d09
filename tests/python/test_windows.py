# SPDX-License-Identifier: GPL-3.0-or-later
"""The graphical examples on a virtual screen, with every control moved to both ends."""

import functools
import itertools
import json
import re
import sys
from pathlib import Path

import pytest
import yaml
from helpers import GRAPHICAL, ROOT

HERE = Path(__file__).parent
XVFB = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -nolisten tcp"]
# What is left of that screen beside a desktop's panels, and beside Companion's own.
WINDOW, CANVAS = (1300, 700), (1100, 600)


@pytest.fixture(scope="module")
def seen(examples):
    @functools.cache
    def run(name):
        result = examples.run(*XVFB, sys.executable, HERE / "move_controls.py", name)
        streams = (result.stdout, result.stderr)
        return json.loads(re.search('^{"start.*', result.stdout, re.MULTILINE)[0]) | {
            "said": "".join(streams),
            "said_at_first": "".join(each.split("started")[0] for each in streams),
        }

    return run


def missed(counts):
    return 1 - counts["recovered"] / counts["sent"]


@pytest.mark.parametrize("name", GRAPHICAL)
def test_every_control_is_moved_and_nothing_complains(seen, name):
    blocks = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())["blocks"]
    widgets = {each["name"] for each in blocks if each["id"].startswith("variable_qtgui")}
    assert set(seen(name)["controls"]) == widgets
    assert not re.search("kept its|ignored a|error|traceback", seen(name)["said"], re.IGNORECASE)
    assert "warn" not in seen(name)["said_at_first"].lower()
    assert not seen(name)["scrolls"]
    assert all(size <= most for size, most in zip(seen(name)["size"], WINDOW, strict=True))


@pytest.mark.parametrize(
    ("name", "most", "level"),
    [
        ("chirrup_sliders", 800, "ebn0_db"),
        ("sparse_sliders", 400, "ebn0_db"),
        ("zak_loopback", 60, "snr_db"),
    ],
)
def test_users_and_level_change_the_score(seen, name, most, level):
    assert missed(seen(name)["start"]) < 0.2
    assert missed(seen(name)["end"]) < 0.2
    nobody, crowd = seen(name)["controls"]["users"]
    assert (nobody["sent"], crowd["sent"]) == (0, most * crowd["frames"])
    weak, strong = seen(name)["controls"][level]
    assert missed(weak) > 0.4 > 0.1 > missed(strong)


def test_fading_and_effort_change_the_score(seen):
    controls = seen("chirrup_sliders")["controls"]
    assert missed(controls["fading"][1]) > missed(controls["fading"][0]) + 0.1
    assert missed(controls["effort"][0]) > missed(controls["effort"][1])


def test_doppler_and_the_search_change_the_score(seen):
    controls = seen("zak_loopback")["controls"]
    still, fast = controls["doppler"]
    assert missed(fast) > missed(still) + 0.1
    narrow, wide = controls["max_delay"]
    assert missed(wide) < 0.2
    assert missed(narrow) < 0.5
    strict, lax = controls["false_alarm"]
    assert lax["false_outputs"] > strict["false_outputs"]


def test_a_typed_message_arrives_while_the_receiver_is_locked(seen):
    hello = seen("hello")
    drowned, clear = hello["controls"]["snr_db"]
    assert (drowned["arrived"], drowned["lock"][:10]) == (False, "Not locked")
    for each in (hello["start"], clear, *hello["controls"]["offset_khz"], hello["end"]):
        assert (each["arrived"], each["lock"][:6]) == (True, "Locked")
    offsets = [each["offset"] for each in hello["controls"]["offset_khz"]]
    assert offsets == pytest.approx([-50e3, 50e3], abs=100)


def test_flowgraphs_fit_companions_canvas_and_no_blocks_overlap(examples):
    files = ROOT.glob("examples/*.grc")
    output = examples.run(*XVFB, sys.executable, HERE / "measure_layouts.py", *files).stdout
    for name, boxes in json.loads(output.splitlines()[-1]).items():
        for block, (_, _, right, bottom) in boxes.items():
            assert right <= CANVAS[0] and bottom <= CANVAS[1], (name, block)
        for (one, a), (other, b) in itertools.combinations(boxes.items(), 2):
            are_apart = a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
            assert are_apart, (name, one, other)
