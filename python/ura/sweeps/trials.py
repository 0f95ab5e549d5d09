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
from ..streams import stream_decoder
from ..support.numbers import real, whole
from ..traffic import framed_traffic, has_frames, kind_for, poisson_count, traffic
from ..traffic.framed import MOST_USERS
from .counts import batch, cpu_meter, outcome, tally as tally, tally_of
from .own_channel import own_channel
from .scoring import score_frame, score_stretch

# A batch has about this many samples: enough to hide the cost of handing it to a worker.
BATCH_SAMPLES = 1 << 18
MOST_BATCH_FRAMES = 500
#: The fields that a description leaves out unless they are set, as in released files.
FLAGS = ("stream", "air", "poisson")


@dataclass(frozen=True)
class experiment:
    """A code, a channel and a decoder.

    Attributes:
        code: a code or a preset's name; for a stream, whatever else ura.stream_decoder takes.
        channel: keywords of ura.channel; or a function of (x, noise_power, rng) that gives the
            received frame, with its noise. x has a row for each user, noise_power is N0, and rng
            is a NumPy generator that is seeded for the frame.
        decoder: keywords of code.decode_batch; or a function of (code, y) that gives the messages.
        tell_users: give the decoder the number of users as max_users, as the papers do.
        quantize: no link; a miss is a random vector whose word is not exhaustive search's.
        air: send on the air's samples, and decode each period alone with ura.stream_decoder.
            `channel` then has the keywords of ura.air_channel, and `decoder` those of ura.receiver.
        poisson: the number of users is drawn for each frame, and `users` is its mean.
        stream: a trial is a stretch of stream on the air, in which messages arrive at random.
            A sweep that is given a `load` sets this itself.
    """

    code: Any
    channel: dict[str, Any] | Callable[..., Any] = field(default_factory=dict)
    decoder: dict[str, Any] | Callable[..., Any] = field(default_factory=dict)
    seed: int = 0
    tell_users: bool = False
    quantize: bool = False
    air: bool = False
    poisson: bool = False
    stream: bool = False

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
        is_on_air = self.air or self.stream
        own = self._traffic().revision if is_on_air else str(self.waveform.decoder_revision)
        if callable(self.decoder):
            own += f"-{revision_of(self.decoder)}"
        if callable(self.channel):
            own += f"-channel-{revision_of(self.channel)}"
        return f"python-{own}" if self.is_in_python else own

    def snr_offset(self) -> float:
        """Eb/N0 less SNR, in dB."""
        self._check_parts()
        return self._traffic().snr_offset_db if self.stream else self.waveform.ebn0_db(0)

    def describe(self) -> dict[str, Any]:
        """As JSON data. A complex number becomes its text, and a function its name."""
        data = {name: value for name, value in vars(self).items() if value or name not in FLAGS}
        if not self.stream:
            return dict(as_json(data | {"code": describe(self.waveform)}))
        # Every stream is on the air, with a Poisson load.
        data = {name: value for name, value in data.items() if name not in FLAGS}
        source = self._traffic()
        # With these a file opens by itself. They are rounded, so that all computers agree on them.
        sizes = {name: round(getattr(source, name), 9) for name in ("seconds", "snr_offset_db")}
        return dict(as_json(data | {"code": source.describe(), "stream": sizes}))

    def check(self, users: float, ebn0_db: float) -> None:
        """Raises now what a trial would raise in a worker. For a stream, `users` is the load."""
        self._check_parts()
        name, most = ("load", self._traffic().most_load) if self.stream else ("users", MOST_USERS)
        if not 0 <= users <= most:
            raise ValueError(f"{name} must be from 0 to {int(most)}, not {users}")
        if not -100 <= ebn0_db <= 200:
            raise ValueError(f"ebn0_db must be from -100 to 200, not {ebn0_db:g}")
        try:
            self.run(users, ebn0_db, 0, 0)
        except TypeError as error:
            cause = (
                str(error)
                if "\n" not in str(error)
                else f"the decoder does not take {self.decoder}"
            )
            raise ValueError(cause) from None

    def _check_parts(self) -> None:
        """Whether the fields have their types, and go together."""
        for name, part in (("channel", self.channel), ("decoder", self.decoder)):
            if not callable(part) and not isinstance(part, Mapping):
                raise TypeError(f"{name} must be keywords or a function, not {part!r}")
        if not 0 <= self.seed < 2**63:
            raise ValueError(f"seed must be from 0 to 2**63 - 1, not {self.seed}")
        if not self.stream and not has_frames(self.code):
            raise ValueError(
                f"a {kind_for(self.code).source_type.__name__} has no frames, so give a load in "
                "messages a second (--load) in place of users"
            )
        if self.stream and self.tell_users:
            raise ValueError("a stream's decoder cannot be told the number of users")
        if (self.air or self.stream) and self.quantize:
            raise ValueError("a quantiser sends nothing, so it cannot go over the air")
        if self.quantize and (self.poisson or callable(self.decoder)):
            raise ValueError("a quantiser has one user, and takes only keywords as its decoder")

    def batch_frames(self) -> int:
        if self.stream:
            return 1
        # Released sweeps, with up to four antennas, must go on in the batches that they began with.
        samples = self.waveform.frame_length * max(1, self.antennas // 4)
        return int(np.clip(BATCH_SAMPLES // samples, 1, MOST_BATCH_FRAMES))

    def users_in(self, frame: int, users: int) -> int:
        if not self.poisson:
            return 0 if self.quantize else users
        return min(poisson_count(users, self.seed, frame), MOST_USERS)

    def run(self, users: float, ebn0_db: float, first: int, end: int) -> tally:
        """Runs the frames from `first` up to `end`; for a stream, those stretches at that load."""
        return self.timed_run(users, ebn0_db, first, end).counts

    def timed_run(
        self, users: float, ebn0_db: float, first: int, end: int, is_alone: bool = False
    ) -> batch:
        """The same, with the decoder's CPU time. `is_alone`: this process runs nothing else."""
        numbers = range(whole("first", first), whole("end", end))
        meter = cpu_meter(whole_process=is_alone and self._may_start_threads())
        if self.stream:
            outcomes = self._run_stretches(real("load", users), ebn0_db, numbers, meter)
        else:
            code, users = self.waveform, whole("users", users)
            sent = {i: code.random_messages(self.users_in(i, users), self.seed, i) for i in numbers}
            run = self._run_periods if self.air else self._run_frames
            outcomes = run(sent, ebn0_db, meter)
        return batch(tally_of(outcomes, self.poisson or self.stream), meter.seconds)

    def _may_start_threads(self) -> bool:
        """Its decoder, as NumPy's linear algebra does for one that is written in Python."""
        if callable(self.decoder) or isinstance(self.code, scheme):
            return True
        return bool(self.decoder.get("threads", 1) != 1)

    # On the air.

    def _traffic(self) -> traffic:
        return kind_for(self.code)(self.code, self._air_keywords(), self.seed)

    def _air_keywords(self) -> dict[str, Any]:
        if callable(self.channel):
            raise ValueError("on the air, channel takes keywords, and no function")
        return self.channel

    def _stream_options(self) -> dict[str, Any]:
        return {"decoder": self.decoder} if callable(self.decoder) else dict(self.decoder)

    def _run_stretches(
        self, load: float, ebn0_db: float, numbers: range, meter: cpu_meter
    ) -> list[outcome]:
        source = self._traffic()
        decoder, outcomes = source.decoder(**self._stream_options()), []
        for number in numbers:
            samples, sent = source.stretch(load, ebn0_db, number)
            outcomes.append(score_stretch(source, sent, decode_alone(decoder, samples, meter)))
        return outcomes

    def _run_periods(self, sent: dict[int, Any], ebn0_db: float, meter: cpu_meter) -> list[outcome]:
        source = framed_traffic(self.code, self._air_keywords(), self.seed)
        told = {"max_users": 0} if self.tell_users else {}
        decoder, outcomes = source.decoder(**self._stream_options() | told), []
        for frame, bits in sent.items():
            if told and told["max_users"] != len(bits):
                told["max_users"] = len(bits)
                decoder.set_options(**told)
            period = source.channel.transmit(bits, ebn0_db, frame)
            outcomes.append(score_frame(bits, decode_alone(decoder, period, meter)))
        return outcomes

    # On the slots' samples.

    def _medium(self, code: ura.code) -> ura.channel | own_channel:
        if callable(self.channel):
            return own_channel(code, self.channel, self.seed)
        try:
            return ura.channel(code, seed=self.seed, **self.channel)
        except TypeError:
            raise ValueError(
                f"the channel does not take {self.channel}; see help(ura.channel)"
            ) from None

    def _run_frames(self, sent: dict[int, Any], ebn0_db: float, meter: cpu_meter) -> list[outcome]:
        code = self.waveform
        medium = self._medium(code)
        received = [np.atleast_2d(medium.transmit(bits, ebn0_db, i)) for i, bits in sent.items()]
        if len(shapes := {each.shape for each in received}) > 1:
            raise ValueError(f"the channel must keep to one shape, but gave {sorted(shapes)}")
        none = (0, self.antennas, code.frame_length)
        frames = np.stack(received) if received else np.zeros(none, np.complex64)
        if self.quantize:
            return self._quantize(frames[:, 0], meter)
        results = self._decode(frames, [len(bits) for bits in sent.values()], meter)
        return [score_frame(*pair) for pair in zip(sent.values(), results, strict=True)]

    def _decode(self, frames: Any, users: list[int], meter: cpu_meter) -> list[Any]:
        code = self.waveform
        options: dict[str, Any] = {}
        if callable(self.decoder):
            code = with_decoder(code, self.decoder)
        else:
            options.update(self.decoder)
        if users and not meter.whole_process:
            # The time of any other thread would go uncounted.
            options.pop("threads", None)
        if self.tell_users:
            options["max_users"] = users[0] if users else 0
        with meter.running(time.thread_time):
            if not (self.tell_users and self.poisson and users):
                return code.decode_batch(frames, **options)
            results = []
            for count, frame in zip(users, frames, strict=True):
                options["max_users"] = count
                results += code.decode_batch([frame], **options)
            return results

    def _quantize(self, vectors: Any, meter: cpu_meter) -> list[outcome]:
        book: Any = self.waveform
        if not hasattr(book, "quantize"):
            raise ValueError(f"{book!r} has no quantize()")
        options: Any = self.decoder
        with meter.running(time.thread_time):
            words = book.quantize(vectors, **options)
        wrong = words != book.quantize(vectors, "exhaustive")
        return [outcome(1, int(each), 0) for each in wrong.any(axis=1)]


def decode_alone(decoder: stream_decoder, samples: Any, meter: cpu_meter) -> list[Any]:
    """The detections in these samples, as a whole stream that owes nothing to the last one."""
    with meter.running(lambda: decoder.cpu_seconds):
        decoder.reset()
        return [*decoder.push(samples), *decoder.finish()]
