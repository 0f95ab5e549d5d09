# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's points, their intervals, and the files that hold them."""

import csv
import io
import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._native import __version__
from ..optional import need
from .trials import code_of, tally

FORMAT_VERSION = 1
CSV_MARK = "# gr-ura sweep "


@dataclass
class point:
    """The counts at one load and Eb/N0."""

    users: int
    ebn0_db: float
    counts: tally = field(default_factory=tally)

    @property
    def pupe(self) -> float:
        return self.counts.missed / max(1, self.users * self.counts.frames)

    def interval(self) -> tuple[float, float]:
        """PUPE's 95% interval, with frames as the independent trials (Korn and Graubard).

        With no misses it bounds the share of frames that have any, as they may all come together.
        """
        special = need("scipy.special", "sweeps")
        frames, share = self.counts.frames, self.pupe
        if frames < 2 or self.users == 0:
            return 0.0, 1.0
        trials = float(frames)
        if 0 < share < 1:
            variance = (self.counts.missed_squares / self.users**2 - frames * share**2) / (
                frames - 1
            )
            clustering = max(1 / self.users, variance / (share * (1 - share)))
            trials *= (1.96 / special.stdtrit(frames - 1, 0.975)) ** 2 / clustering
        misses = share * trials
        low = special.betaincinv(misses, trials - misses + 1, 0.025) if share > 0 else 0
        high = special.betaincinv(misses + 1, trials - misses, 0.975) if share < 1 else 1
        return float(low), float(high)


@dataclass
class sweep_results:
    """All that was simulated of one experiment.

    Attributes:
        experiment: its description.
        points: by (users, ebn0_db).
        thresholds: the users, target and lowest ebn0_db of each search; None if nothing met it.
    """

    experiment: dict[str, Any]
    points: dict[tuple[int, float], point] = field(default_factory=dict)
    thresholds: list[dict[str, Any]] = field(default_factory=list)

    def at(self, users: int, ebn0_db: float) -> point:
        key = (int(users), round(float(ebn0_db), 9))
        return self.points.setdefault(key, point(*key))

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each point that has been run, as in the files."""
        offset = code_of(self.experiment).ebn0_db(0)
        rows = []
        for _, each in sorted(self.points.items()):
            if each.counts.frames:
                low, high = each.interval()
                rates = {
                    "pupe": each.pupe,
                    "pupe_low": low,
                    "pupe_high": high,
                    "false_per_frame": each.counts.false_outputs / each.counts.frames,
                }
                place = {
                    "users": each.users,
                    "ebn0_db": each.ebn0_db,
                    "snr_db": round(each.ebn0_db - offset, 6) + 0.0,
                }
                rows.append(
                    place
                    | {name: float(f"{rate:.6g}") for name, rate in rates.items()}
                    | each.counts._asdict()
                )
        return rows

    def save(self, path: str | Path) -> None:
        """Writes JSON or CSV, by the suffix. The file is whole at every moment."""
        head = {
            "format_version": FORMAT_VERSION,
            "gr_ura": __version__,
            "experiment": self.experiment,
            "thresholds": self.thresholds,
        }
        rows, text = self.rows(), io.StringIO()
        if is_csv(path):
            print(CSV_MARK + json.dumps(head), file=text)
            writer = csv.DictWriter(text, list(rows[0]) if rows else [], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        else:
            print(json.dumps(head | {"points": rows}, indent=1), file=text)
        draft = Path(f"{path}.part")
        draft.write_text(text.getvalue(), encoding="utf-8")
        os.replace(draft, path)

    @classmethod
    def load(cls, path: str | Path) -> "sweep_results":
        data, as_csv = Path(path).read_bytes(), is_csv(path)
        try:
            text = data.decode(json.detect_encoding(data))
            if as_csv:
                first, *lines = (line for line in text.splitlines() if line.strip())
                head = json.loads(first.removeprefix(CSV_MARK)) | {"points": csv.DictReader(lines)}
            else:
                head = json.loads(text)
            newer = head["format_version"] > FORMAT_VERSION
            if not newer:
                results = cls(
                    dict(head["experiment"]), {}, [dict(each) for each in head["thresholds"]]
                )
                for row in head["points"]:
                    counts = tally(*(int(row[name]) for name in tally._fields))
                    if min(counts) < 0 or not math.isfinite(float(row["ebn0_db"])):
                        raise ValueError
                    results.at(int(row["users"]), float(row["ebn0_db"])).counts = counts
        except (ValueError, KeyError, TypeError, csv.Error):
            raise ValueError(f"{path} is not a whole file of sweep results") from None
        if newer:
            raise ValueError(f"{path} has a newer format than this release of gr-ura reads")
        return results


def is_csv(path: str | Path) -> bool:
    if (suffix := Path(path).suffix.lower()) not in (".csv", ".json"):
        raise ValueError(f"results are saved as .csv or .json, not as {path}")
    return suffix == ".csv"


def open_results(
    description: dict[str, Any], path: str | Path | None, overwrite: bool
) -> sweep_results:
    """New results, or those in the file if it is of the same experiment."""
    if path is not None:
        is_csv(path)
    if path is None or overwrite or not Path(path).exists():
        return sweep_results(description)
    results = sweep_results.load(path)
    # Only an experiment over the air says so.
    for name, value in (description | {"air": description.get("air", False)}).items():
        if (stored := results.experiment.get(name, False if name == "air" else None)) != value:
            raise ValueError(
                f"{path} holds another experiment: its {name} is {stored}, not {value}"
            )
    return results
