# SPDX-License-Identifier: GPL-3.0-or-later
import pytest


@pytest.fixture
def own_medium(tmp_path, monkeypatch):
    """The file through which virtual radios hear each other lies in this test's own folder."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
