# SPDX-License-Identifier: GPL-3.0-or-later
"""A .sigmf-meta file that grows by a capture at a time, and is valid after each."""

import errno
import json
import textwrap
from pathlib import Path

from ..support.optional import need
from ..support.saving import naming, replacing
from .dataset import MOST_METADATA_BYTES, Fields

ENDING = b'\n    ],\n    "annotations": []\n}\n'


class metadata_file:
    """Each capture goes to the disk at once, so none is held in memory or lost in a crash.

    Making the object checks the fields, and touches no file.
    """

    def __init__(self, path: Path, fields: Fields, tuning: Fields) -> None:
        self.path, self._tuning = path, tuning
        complete = need("sigmf", "SigMF recordings").SigMFFile(global_info=fields).get_global_info()
        listed = textwrap.indent(json.dumps(complete, indent=4, sort_keys=True), "    ").lstrip()
        self._opening = f'{{\n    "global": {listed},\n    "captures": ['.encode()
        # The last capture: its first sample, its text, and where that begins in the file.
        self._start, self._text, self._place = 0, self._capture(0, {}), len(self._opening)

    def _capture(self, start: int, fields: Fields) -> bytes:
        capture = json.dumps({"core:sample_start": start, **fields, **self._tuning})
        return f"{',' if start else ''}\n        {capture}".encode()

    def create(self) -> None:
        with replacing(self.path) as file:
            file.write(self._opening + self._text + ENDING)

    def add_capture(self, start: int, global_index: int) -> None:
        """One that starts at the same sample as the last takes its place."""
        text = self._capture(start, {"core:global_index": global_index})
        place = self._place + (0 if start == self._start else len(self._text))
        if place + len(text) + len(ENDING) > MOST_METADATA_BYTES:
            cause = f"its gaps have filled the {MOST_METADATA_BYTES >> 20} MiB of its metadata"
            raise OSError(errno.EFBIG, cause, str(self.path))
        with naming(self.path):
            try:
                self._end_with(place, text)
            except OSError:
                # This takes no more room than the file had, so it works on a full disk too.
                self._end_with(self._place, self._text)
                raise
        self._start, self._text, self._place = start, text, place

    def _end_with(self, place: int, text: bytes) -> None:
        with self.path.open("r+b") as file:
            file.seek(place)
            file.write(text + ENDING)
            file.truncate()
