# SPDX-License-Identifier: GPL-3.0-or-later
"""The file in which a running sweep keeps its results."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from ..support.saving import claimed
from .files import is_csv
from .results import sweep_results


class results_file:
    """Saves results again and again, and keeps the notes that a user adds in the meantime."""

    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._saved: tuple[int, int] | None = None

    def _stamp(self) -> tuple[int, int]:
        status = Path(self._path).stat()
        return status.st_mtime_ns, status.st_size

    def save(self, results: sweep_results) -> None:
        # A file that is gone or damaged has no notes to give, and the results must be saved anyway.
        with contextlib.suppress(OSError, ValueError):
            if self._saved not in (None, self._stamp()):
                take_notes(results, sweep_results.load(self._path))
        results._write(self._path)
        self._saved = self._stamp()


def take_notes(results: sweep_results, edited: sweep_results) -> None:
    results.notes, results.remarks = edited.notes, edited.remarks
    for each in edited.points.values():
        results.at(each.users, each.ebn0_db).notes = each.notes


@contextlib.contextmanager
def kept_in(path: str | Path) -> Iterator[results_file]:
    """Refuses a file that another sweep is using, since each would save over the other's points."""
    is_csv(path)
    with claimed(path, "sweep"):
        yield results_file(path)
