# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated, and the trials themselves."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _native as ura
from ..schemes import as_code, describe, scheme, with_decoder
from ..schemes.descriptions import as_json
from ..schemes.revisions import revision_of
from ..support.numbers import whole
from ..support.optional import need
from .counts import batch, cpu_meter, tally as tally
from .own_channel import own_channel

# A batch has about this many samples: enough to hide the cost of handing it to a worker.
BATCH_SAMPLES = 1 << 18
MOST_BATCH_FRAMES = 500
MOST_USERS = 10000
#: The fields that a description leaves out unless they are set, as in released files.
FLAGS = ("air", "poisson")


@dataclass(frozen=True)
class experiment:
    """A code, a channel and a decoder.

    Attributes:
        code: a code, or a preset's name.
        channel: keywords of ura.channel; or a function of (x, noise_power, rng) that gives the
            received frame, with its noise. x has a row for each user, noise_power is N0, and rng
            is a NumPy generator that is seeded for the frame.
        decoder: keywords of code.decode_batch; or a function of (code, y) that gives the messages.
        tell_users: give the decoder the number of users as max_users, as the papers do.
        quantize: no link; a miss is a random vector whose word is not exhaustive search's.
        air: send on the air's samples, and include the synchroniser. `channel` then has the
            keywords of ura.air_channel, and max_delay defaults as in ura.receiver.
        poisson: the number of users is drawn for each frame, and `users` is its mean.
    """

    code: ura.code | str
    channel: dict[str, Any] | Callable[..., Any] = field(default_factory=dict)
    decoder: dict[str, Any] | Callable[..., Any] = field(default_factory=dict)
    seed: int = 0
    tell_users: bool = False
    quantize: bool = False
    air: bool = False
    poisson: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole("seed", self.seed))

    @property
    def antennas(self) -> int:
        """As the channel's keywords give them. A function's show only in its output."""
        return 1 if callable(self.channel) else whole("antennas", self.channel.get("antennas", 1))

    @property
    def waveform(self) -> ura.code:
        return as_code(self.code)

    @property
    def is_in_python(self) -> bool:
        return callable(self.decoder) or callable(self.channel) or isinstance(self.code, scheme)

    @property
    def revision(self) -> str:
        """Of its decoder, of a channel that is a function, and on the air of the synchroniser."""
        own = str(self.waveform.decoder_revision)
        if self.air:
            own = f"air{ura._synchroniser_revision}-{own}"
        if callable(self.decoder):
            own += f"-{revision_of(self.decoder)}"
        if callable(self.channel):
            own += f"-channel-{revision_of(self.channel)}"
        return f"python-{own}" if self.is_in_python else own

    def describe(self) -> dict[str, Any]:
        """As JSON data. A complex number becomes its text, and a function its name."""
        data = {name: value for name, value in vars(self).items() if value or name not in FLAGS}
        return dict(as_json(data | {"code": describe(self.waveform)}))

    def check(self, users: int, ebn0_db: float) -> None:
        """Raises now what a trial would raise in a worker."""
        if not 0 <= users <= MOST_USERS:
            raise ValueError(f"users must be from 0 to {MOST_USERS}, not {users}")
        for name, part in (("channel", self.channel), ("decoder", self.decoder)):
            if not callable(part) and not isinstance(part, Mapping):
                raise TypeError(f"{name} must be keywords or a function, not {part!r}")
        if not 0 <= self.seed < 2**63:
            raise ValueError(f"seed must be from 0 to 2**63 - 1, not {self.seed}")
        self.waveform.noise_power(ebn0_db)
        if self.air and self.quantize:
            raise ValueError("a quantiser sends nothing, so it cannot go over the air")
        if self.air and callable(self.channel):
            raise ValueError(
                "on the air, channel takes keywords of ura.air_channel, and no function"
            )
        if self.quantize and (self.poisson or callable(self.decoder)):
            raise ValueError("a quantiser has one user, and takes only keywords as its decoder")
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
        # Released sweeps, with up to four antennas, must go on in the batches that they began with.
        samples = self.waveform.frame_length * max(1, self.antennas // 4)
        return int(np.clip(BATCH_SAMPLES // samples, 1, MOST_BATCH_FRAMES))

    def users_in(self, frame: int, users: int) -> int:
        if not self.poisson:
            return 0 if self.quantize else users
        # The inverse of the distribution, on bits that no release of NumPy changes.
        chance = np.random.PCG64([self.seed, frame]).random_raw() / 2**64
        below = need("scipy.special", "sweeps").pdtr(np.arange(2 * users + 50), users)
        return min(int(np.searchsorted(below, chance)), MOST_USERS)

    def run(self, users: int, ebn0_db: float, first: int, end: int) -> tally:
        """Runs the frames from `first` up to `end`."""
        return self.timed_run(users, ebn0_db, first, end).counts

    def timed_run(
        self, users: int, ebn0_db: float, first: int, end: int, is_alone: bool = False
    ) -> batch:
        """The same, with the decoder's CPU time. `is_alone`: this process runs nothing else."""
        users, first, end = whole("users", users), whole("first", first), whole("end", end)
        code = self.waveform
        medium = self._medium()
        sent = [
            code.random_messages(self.users_in(i, users), self.seed, i) for i in range(first, end)
        ]
        received = [medium.transmit(bits, ebn0_db, i) for i, bits in enumerate(sent, first)]
        if len(shapes := {each.shape for each in received}) > 1:
            raise ValueError(f"the channel must keep to one shape, but gave {sorted(shapes)}")
        antennas = len(np.atleast_2d(received[0])) if received else self.antennas
        shape = (len(sent), antennas, code.frame_length)
        meter = cpu_meter(whole_process=is_alone and self._may_start_threads())
        with meter.running(time.thread_time):
            received = [*map(self._synchronise, received)] if self.air else received
        frames = np.reshape(received, shape)
        if self.quantize:
            errors = self._quantize(frames[:, 0], meter)
        else:
            errors = self._score(sent, self._results(sent, frames, meter, is_alone))
        missed, false = np.reshape(errors, (-1, 2)).T
        sums = (missed, missed**2, missed > 0, false, false > 0)
        loads = np.array([len(each) for each in sent]) * bool(self.poisson)
        more = (loads, loads**2, loads * missed)
        return batch(tally(len(sent), *(int(each.sum()) for each in sums + more)), meter.seconds)

    def _may_start_threads(self) -> bool:
        """Its decoder, as NumPy's linear algebra does for one that is written in Python."""
        if callable(self.decoder) or isinstance(self.code, scheme):
            return True
        return bool(self.decoder.get("threads", 1) != 1)

    def _medium(self) -> ura.channel | ura.air_channel | own_channel:
        if callable(self.channel):
            return own_channel(self.waveform, self.channel, self.seed)
        kind = ura.air_channel if self.air else ura.channel
        return kind(self.waveform, seed=self.seed, **self.channel)

    def _synchronise(self, period: Any) -> Any:
        """The period's frame, or silence if its beacon is missed. Each period stands alone."""
        code = self.waveform
        frames = ura.synchronise(code, period)
        return frames[0] if len(frames) else np.zeros((*period.shape[:-1], code.frame_length), "c8")

    def _results(self, sent: Any, frames: Any, meter: cpu_meter, is_alone: bool) -> list[Any]:
        code = self.waveform
        options: dict[str, Any] = {}
        if callable(self.decoder):
            code = with_decoder(code, self.decoder)
        else:
            options.update(self.decoder)
        if sent and not is_alone:
            # In a shared process only this thread's time is known to be the decoder's.
            options.pop("threads", None)
        if self.air:
            options.setdefault("max_delay", code.default_delay(options.get("method", "list")))
        if self.tell_users:
            options["max_users"] = len(sent[0]) if sent else 0
        if not (self.tell_users and self.poisson and sent):
            with meter.running(time.thread_time):
                return code.decode_batch(frames, **options)
        results = []
        for bits, frame in zip(sent, frames, strict=True):
            options["max_users"] = len(bits)
            with meter.running(time.thread_time):
                results += code.decode_batch([frame], **options)
        return results

    def _score(self, sent: Any, results: list[Any]) -> list[tuple[int, int]]:
        errors = []
        for bits, result in zip(sent, results, strict=True):
            payloads = [each.tobytes() for each in np.packbits(bits, axis=1)]
            found = {each.payload for each in result}
            errors.append(
                (sum(each not in found for each in payloads), len(found.difference(payloads)))
            )
        return errors

    def _quantize(self, vectors: Any, meter: cpu_meter) -> list[tuple[int, int]]:
        book: Any = self.waveform
        if not hasattr(book, "quantize"):
            raise ValueError(f"{book!r} has no quantize()")
        options: Any = self.decoder
        with meter.running(time.thread_time):
            words = book.quantize(vectors, **options)
        wrong = words != book.quantize(vectors, "exhaustive")
        return [(int(each), 0) for each in wrong.any(axis=1)]
