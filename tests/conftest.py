# SPDX-License-Identifier: GPL-3.0-or-later
import faulthandler
import os
import shutil
import signal
import subprocess
import sys
import weakref

import pytest
from gnuradio import gr
from helpers import ROOT
from real_time import Pace

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Seconds that a test gets to clean up after pytest-timeout has interrupted it.
GRACE = 60
UNCAPTURED_ERRORS = pytest.StashKey[int]()


def pytest_configure(config):
    config.stash[UNCAPTURED_ERRORS] = os.dup(2)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item):
    """Ends the process if a test hangs within C++, where pytest-timeout cannot interrupt it."""
    marker = item.get_closest_marker("timeout")
    limit = marker.args[0] if marker else float(item.config.getini("timeout"))
    file = item.config.stash[UNCAPTURED_ERRORS]
    faulthandler.dump_traceback_later(limit + GRACE, exit=True, file=file)
    yield
    faulthandler.cancel_dump_traceback_later()


pytest_runtest_setup = pytest_runtest_teardown = pytest_runtest_call


@pytest.fixture(autouse=True)
def flowgraphs_end(monkeypatch):
    """A test that fails leaves its flowgraph running, and GNU Radio hangs when it frees one."""
    started, start = [], gr.top_block.start

    def noted_start(graph, *arguments):
        started.append(weakref.ref(graph))
        start(graph, *arguments)

    monkeypatch.setattr(gr.top_block, "start", noted_start)
    yield
    for graph in filter(None, (each() for each in started)):
        graph.stop()
        graph.wait()


@pytest.fixture
def own_medium(tmp_path, monkeypatch):
    """The file through which virtual radios hear each other lies in this test's own folder."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.fixture
def pace(own_medium):
    """See real_time.py."""
    yield (pace := Pace())
    pace.end_all()


class CompiledExamples:
    """A folder with what grcc makes of every example."""

    def __init__(self, folder):
        self.folder = folder
        grcc = [sys.executable, shutil.which("grcc"), "-o", folder]
        result = self.run(*grcc, *ROOT.glob("examples/*.grc"))
        self.compiler_output = result.stdout + result.stderr

    def run(self, *command):
        own = dict.fromkeys(["HOME", "TMPDIR", "XDG_RUNTIME_DIR"], str(self.folder))
        result = subprocess.run(
            command,
            cwd=self.folder,
            env=os.environ | own,
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    return CompiledExamples(tmp_path_factory.mktemp("examples"))
