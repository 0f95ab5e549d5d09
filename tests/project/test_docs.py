# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command and code sample of the manual runs, in order, page by page."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import ura
from helpers import ROOT
from real_time import SLOWNESSES

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
# `./run test` is what runs this. The checks in tools/ run the others, which compile everything.
ELSEWHERE = re.compile(
    r"^(\./run (test|package|wheel)|apt install|conda |rattler-build"
    r"|python3 -m venv|venv/bin/pip).*",
    re.MULTILINE,
)
LENGTHS = re.compile(r"(--duration|--frames|sleep) ([\d.]+)")
# The exit status of `timeout`.
TIMED_OUT = 124


def samples_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def script_of(text, slowness):
    """A sample for the shell, with its lengths of time stretched."""
    text, limit = ELSEWHERE.sub("", text), ""
    if "--duration" in text:
        text = LENGTHS.sub(lambda found: f"{found[1]} {float(found[2]) * slowness:g}", text)
        # A terminal would wait for ever for an access point that has already ended.
        limit = f"timeout {15 * slowness}"
    return f'set -e; gr_ura() {{ {limit} "{sys.executable}" -m gnuradio.ura "$@"; }}\n{text}'


@pytest.mark.parametrize(
    "page", [page for page in PAGES if samples_of(page)], ids=lambda page: page.name
)
def test_samples_run(page, tmp_path):
    (tmp_path / "run").symlink_to(ROOT / "run")
    # In a conda environment the build has a folder of its own.
    (tmp_path / "build").symlink_to(Path(ura.__file__).parents[3])
    # The studies resume from their published results.
    shutil.copytree(ROOT / "docs/results", tmp_path / "docs/results")
    python = ""
    for language, text in samples_of(page):
        python += text * (language == "python")
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        if "--install" in text:
            del environment["PYTHONPATH"]
        # Two virtual radios miss each other if one of them is slow to start.
        for slowness in SLOWNESSES if "--duration" in text else [1]:
            command = {
                "python": [sys.executable, "-c", python],
                "sh": ["bash", "-c", script_of(text, slowness)],
            }[language]
            result = subprocess.run(
                command, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            is_heard = "gr_ura receive" not in text or '"message"' in result.stdout
            if is_heard and result.returncode != TIMED_OUT:
                break
        assert result.returncode == 0, f"{text}\n{result.stderr}"
        assert is_heard, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub("```.*?```", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", prose):
        assert (page.parent / target).exists(), target
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (
            page.parent / target
        ).read_text().lower().replace(",", "")


def test_every_example_is_listed():
    text = (ROOT / "docs/blocks.md").read_text()
    assert all(f"`{path.stem}`" in text for path in ROOT.glob("examples/*.grc"))


@pytest.mark.parametrize(
    "name", ["pyproject.toml", "MANIFEST.yml", "CITATION.cff", "conda/recipe.yaml"]
)
def test_each_file_has_the_version_of_the_build(name):
    found = re.search(r'^ *version(?: =|:) "?([\d.]+)', (ROOT / name).read_text(), re.MULTILINE)
    assert found[1] == ura.__version__
