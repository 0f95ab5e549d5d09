# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's scenes on arrays, for where there are no blocks."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from ..._native import detection
from ...link.payloads import text_capacity, to_payload
from ...streams import stream_decoder
from ..common import Steps, run_steps
from .scenes import air_scene, loopback_scene, scene

# The threads of a batch wait for its slowest frame, so each gets a few. More would delay Ctrl-C.
FRAMES_FOR_A_THREAD = 4
# The highest Eb/N0 that a channel takes.
NOISELESS_DB = 200


class scored_link:
    """Makes a scene's messages, and scores those that come back."""

    def __init__(self, scene: scene) -> None:
        self.counts: Counter[str] = Counter()
        self._scene = scene
        self._missing: set[bytes] = set()

    def send(self, frame: int) -> NDArray[np.uint8]:
        """A frame's rows of bits. The texts are those of a message_source with content="text"."""
        code, users = self._scene.code, self._scene.users
        numbers = range(frame * users, (frame + 1) * users)
        payloads = [to_payload(f"hi {each}"[-text_capacity(code) :], code) for each in numbers]
        self._missing.update(payloads)
        self.counts["sent"] += users
        rows = np.frombuffer(b"".join(payloads), np.uint8).reshape(users, code.payload_size)
        return np.unpackbits(rows, axis=1, count=code.message_bits)

    def score(self, found: Iterable[detection]) -> None:
        for each in found:
            self.counts["recovered" if each.payload in self._missing else "false_outputs"] += 1
            self._missing.discard(each.payload)


class loopback(loopback_scene):
    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        self._link = scored_link(self)
        self._first_payloads: list[bytes] = []

    def play(self, tick: Callable[[], None]) -> None:
        run_steps(self._steps(tick))

    def _steps(self, tick: Callable[[], None]) -> Steps:
        batch = FRAMES_FOR_A_THREAD * self.threads
        for first in range(0, self.frames, batch):
            received = [self._received(each) for each in range(first, self.frames)[:batch]]
            results = self.code.decode_batch(
                received, effort=self.effort, threads=self.threads, gain=self.GAIN
            )
            if first == 0:
                self._first_payloads = [each.payload for each in results[0]]
            for found in results:
                self._link.score(found)
                self._link.counts.update(frames=1, overloaded=int(found.overloaded))
            tick()
            yield

    def _received(self, frame: int) -> NDArray[np.complex64]:
        """The channel draws its noise after each user's values, and the flowgraph gives it the sum
        as one user. So here too the noise comes with one user, and a seed gives the same score.
        """
        bits = self._link.send(frame)
        noisy = self.channel.transmit(bits[:1], self.ebn0_db, frame)
        return noisy + self.channel.transmit(bits[1:], NOISELESS_DB, frame)

    def score(self) -> Mapping[str, int]:
        return self._link.counts

    def first_payloads(self) -> list[bytes]:
        return self._first_payloads


class over_the_air(air_scene):
    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        self._link = scored_link(self)
        self._decoder = stream_decoder(self.code, effort=self.effort, threads=self.threads)

    def play(self, tick: Callable[[], None]) -> None:
        run_steps(self._steps(tick))

    def _steps(self, tick: Callable[[], None]) -> Steps:
        try:
            for frame in range(self.frames):
                received = self.channel.transmit(self._link.send(frame), self.ebn0_db, frame)
                self._link.score(self._decoder.push(received))
                tick()
                yield
        finally:
            self._link.score(self._decoder.finish())

    def score(self) -> Mapping[str, int]:
        decoded = self.receiver_counts()
        return self._link.counts + Counter(
            frames=decoded["frames"], overloaded=decoded["overloaded"]
        )

    def receiver_counts(self) -> Mapping[str, int]:
        return self._decoder.counts()
