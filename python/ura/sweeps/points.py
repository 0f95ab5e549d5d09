# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a sweep, and its interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..support.numbers import real
from ..support.optional import need
from .counts import batch, tally

#: The counts that only a sweep with a varying number of users has.
LOAD_COUNTS = ("sent", "sent_squares", "sent_missed")
CPU_COLUMN = "decoder_cpu_seconds"
#: The columns of a row besides its counts.
OTHER_COLUMNS = (
    *("ebn0_db", "snr_db", "gr_ura", "revision"),
    *("pupe", "pupe_low", "pupe_high", CPU_COLUMN),
)
FRAME_COLUMNS = ("users", "false_per_frame")
STREAM_COLUMNS = ("load", "false_per_second", "seconds")
#: What a load counts, by the name of its column.
LOAD_UNITS = {"users": "users", "load": "messages a second"}


def load_column(experiment: Mapping[str, Any]) -> str:
    """The name under which this description's rows and thresholds give their load."""
    return "load" if experiment.get("stream") else "users"


class point_row(dict[str, Any]):
    """A point's columns. Rows are equal whatever their CPU times, which differ from run to run."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, dict) and untimed(self) == untimed(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def untimed(row: dict[str, Any]) -> dict[str, Any]:
    return {name: cell for name, cell in row.items() if name != CPU_COLUMN}


@dataclass
class point:
    """The counts at one load and Eb/N0, with the release and the decoder's revision behind them.

    Attributes:
        users: in a frame; for a stream, the messages a second.
        notes: its cells in the columns that a user has added to the file, by heading.
        decoder_cpu_seconds: for all its frames, or None unless each of them was timed.
        stretch: for a stream, the seconds of each trial; otherwise None.
    """

    users: float
    ebn0_db: float
    counts: tally = field(default_factory=tally)
    gr_ura: str = ""
    revision: str = ""
    notes: dict[str, Any] = field(default_factory=dict, compare=False)
    decoder_cpu_seconds: float | None = field(default=None, compare=False)
    stretch: float | None = None

    def add(self, more: batch) -> None:
        """A point from a file without CPU times gains none, since it would cover only a part."""
        before = self.decoder_cpu_seconds if self.counts.frames else 0.0
        # In one statement, so that Ctrl-C leaves no counts without their time.
        self.counts, self.decoder_cpu_seconds = (
            self.counts.plus(more.counts),
            None if before is None else before + more.cpu_seconds,
        )

    @property
    def sent(self) -> int:
        if self.stretch is not None:
            return self.counts.sent
        return self.counts.sent or int(self.users) * self.counts.frames

    @property
    def offered(self) -> float:
        """The messages that its trials send on average."""
        return self.users * self.counts.frames * (self.stretch or 1)

    @property
    def pupe(self) -> float:
        return self.counts.missed / max(1, self.sent)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """PUPE's interval, with frames as the independent trials (Korn and Graubard).

        With no misses it bounds the share of frames that have any, as they may all come together.
        """
        special = need("scipy.special", "sweeps")
        frames, share, tail = (
            self.counts.frames,
            self.pupe,
            (1 - real("confidence", confidence)) / 2,
        )
        if frames < 2 or self.sent == 0:
            return 0.0, 1.0
        trials = float(frames)
        if 0 < share < 1:
            clustering = max(frames / self.sent, self._variance() / (share * (1 - share)))
            # To three figures, so that released files keep their intervals.
            normal = round(special.ndtri(1 - tail), 2)
            trials *= (normal / special.stdtrit(frames - 1, 1 - tail)) ** 2 / clustering
        elif self.stretch is not None:
            # At a low load many stretches hold no message, and those tell nothing.
            trials *= -math.expm1(-self.sent / frames)
        misses = share * trials
        low = special.betaincinv(misses, trials - misses + 1, tail) if share > 0 else 0
        high = special.betaincinv(misses + 1, trials - misses, 1 - tail) if share < 1 else 1
        return float(low), float(high)

    def _variance(self) -> float:
        """Of one frame's share of misses, as a ratio estimator has it."""
        counts, share = self.counts, self.pupe
        products = counts.sent_missed if counts.sent else self.users * counts.missed
        squares = counts.sent_squares or self.users * self.sent
        deviations = counts.missed_squares - 2 * share * products + share**2 * squares
        return deviations / (self.sent / counts.frames) ** 2 / (counts.frames - 1)

    def row(self, snr_offset: float, is_poisson: bool) -> dict[str, Any]:
        """As in the files. `snr_offset` is Eb/N0 less SNR."""
        low, high = self.interval()
        rates = {"pupe": self.pupe, "pupe_low": low, "pupe_high": high}
        if self.stretch is None:
            rates["false_per_frame"] = self.counts.false_outputs / self.counts.frames
        else:
            seconds = self.stretch * self.counts.frames
            rates |= {"false_per_second": self.counts.false_outputs / seconds, "seconds": seconds}
        counts = self.counts._asdict().items()
        cells = {
            "users" if self.stretch is None else "load": self.users,
            "ebn0_db": self.ebn0_db,
            "snr_db": round(self.ebn0_db - snr_offset, 6) + 0.0,
            **{name: float(f"{rate:.6g}") for name, rate in rates.items()},
            **{name: count for name, count in counts if is_poisson or name not in LOAD_COUNTS},
            "gr_ura": self.gr_ura,
            "revision": self.revision,
        }
        if self.decoder_cpu_seconds is not None:
            cells[CPU_COLUMN] = float(f"{self.decoder_cpu_seconds:.6g}")
        return point_row(cells)
