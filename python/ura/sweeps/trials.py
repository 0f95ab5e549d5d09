# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated, and the trials themselves."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .. import _native as ura
from ..presets import as_code, default_delay, describe, from_description

# A batch has about this many samples: enough to hide the cost of handing it to a worker.
BATCH_SAMPLES = 1 << 18
MOST_BATCH_FRAMES = 500


class tally(NamedTuple):
    """Sums over frames."""

    frames: int = 0
    missed: int = 0
    #: Of each frame's misses, which tells how they cluster.
    missed_squares: int = 0
    missed_frames: int = 0
    false_outputs: int = 0
    false_frames: int = 0

    def plus(self, other: "tally") -> "tally":
        return tally(*(a + b for a, b in zip(self, other, strict=True)))


@dataclass(frozen=True)
class experiment:
    """A code, a channel and a decoder.

    Attributes:
        code: a code, or a preset's name.
        channel: keywords of ura.channel.
        decoder: keywords of code.decode_batch.
        tell_users: give the decoder the number of users as max_users, as the papers do.
        quantize: no link; a miss is a random vector whose word is not exhaustive search's.
        air: send on the air's samples, and include the synchroniser. `channel` then has the
            keywords of ura.air_channel, and max_delay defaults as in ura.receiver.
    """

    code: ura.code | str
    channel: dict[str, Any] = field(default_factory=dict)
    decoder: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    tell_users: bool = False
    quantize: bool = False
    air: bool = False

    @property
    def waveform(self) -> ura.code:
        return as_code(self.code)

    def describe(self) -> dict[str, Any]:
        """As JSON data. A complex number becomes its text."""
        data = vars(self) | {"code": describe(self.waveform)}
        if not self.air:
            del data["air"]
        return dict(
            json.loads(
                json.dumps(
                    data,
                    default=lambda each: (
                        each.tolist() if isinstance(each, np.generic | np.ndarray) else str(each)
                    ),
                )
            )
        )

    def check(self, users: int, ebn0_db: float) -> None:
        """Raises now what a trial would raise in a worker."""
        if not 0 <= users <= 10000:
            raise ValueError(f"users must be from 0 to 10000, not {users}")
        if not 0 <= self.seed < 2**63:
            raise ValueError(f"seed must be from 0 to 2**63 - 1, not {self.seed}")
        self.waveform.noise_power(ebn0_db)
        if self.air and self.quantize:
            raise ValueError("a quantiser sends nothing, so it cannot go over the air")
        try:
            self._medium()
        except TypeError:
            kind = "air_channel" if self.air else "channel"
            raise ValueError(
                f"the channel does not take {self.channel}; see help(ura.{kind})"
            ) from None
        try:
            self.run(users, ebn0_db, 0, 0)
        except TypeError as error:
            cause = (
                str(error)
                if "\n" not in str(error)
                else f"the decoder does not take {self.decoder}"
            )
            raise ValueError(cause) from None

    def batch_frames(self) -> int:
        return int(np.clip(BATCH_SAMPLES // self.waveform.frame_length, 1, MOST_BATCH_FRAMES))

    def run(self, users: int, ebn0_db: float, first: int, end: int) -> tally:
        """Runs the frames from `first` up to `end`."""
        code = self.waveform
        medium = self._medium()
        sent = [
            code.random_messages(0 if self.quantize else users, self.seed, i)
            for i in range(first, end)
        ]
        shape = (len(sent), self.channel.get("antennas", 1), code.frame_length)
        received = [medium.transmit(bits, ebn0_db, i) for i, bits in enumerate(sent, first)]
        frames = np.reshape([*map(self._synchronise, received)] if self.air else received, shape)
        errors = (
            self._quantize(frames[:, 0]) if self.quantize else self._decode(sent, frames, users)
        )
        missed, false = np.reshape(errors, (-1, 2)).T
        sums = (missed, missed**2, missed > 0, false, false > 0)
        return tally(len(sent), *(int(each.sum()) for each in sums))

    def _medium(self) -> ura.channel | ura.air_channel:
        kind = ura.air_channel if self.air else ura.channel
        return kind(self.waveform, seed=self.seed, **self.channel)

    def _synchronise(self, period: Any) -> Any:
        """The period's frame, or silence if its beacon is missed. Each period stands alone."""
        code = self.waveform
        frames = ura.synchronise(code, period)
        return frames[0] if len(frames) else np.zeros((*period.shape[:-1], code.frame_length), "c8")

    def _decode(self, sent: Any, frames: Any, users: int) -> list[tuple[int, int]]:
        options: dict[str, Any] = self.decoder | ({"max_users": users} if self.tell_users else {})
        if self.air:
            options.setdefault(
                "max_delay", default_delay(self.waveform, options.get("method", "list"))
            )
        errors = []
        for bits, result in zip(sent, self.waveform.decode_batch(frames, **options), strict=True):
            payloads = [each.tobytes() for each in np.packbits(bits, axis=1)]
            found = {each.payload for each in result}
            errors.append(
                (sum(each not in found for each in payloads), len(found.difference(payloads)))
            )
        return errors

    def _quantize(self, vectors: Any) -> list[tuple[int, int]]:
        book = self.waveform
        if not isinstance(book, ura.codebook):
            raise ValueError("only a codebook can quantize")
        wrong = book.quantize(vectors, **self.decoder) != book.quantize(vectors, "exhaustive")
        return [(int(each), 0) for each in wrong.any(axis=1)]


def code_of(description: dict[str, Any]) -> ura.code:
    """The code of a described experiment."""
    return from_description(description.get("code"))
