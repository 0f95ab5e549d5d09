# SPDX-License-Identifier: GPL-3.0-or-later
"""Tests of virtual radios, which run in real time, on a computer that may be busy or slow.

Such a test waits for conditions, never for a length of time. What it claims may still hold only
if the computer keeps up with the radios, which they report: late bursts, underflows, overflows.
On such a sign, and on no other failure, the test is repeated with everything slower. A fault of
ours shows at every pace, and so still fails the test.
`./run bench radios` measures what is delivered at the full rate.
"""

import functools
import json
import re
import signal
import subprocess
import sys
import threading
import time

from helpers import wait_until

#: The factors by which time is stretched, in turn.
SLOWNESSES = (1, 2, 4, 8)
#: The counts with which a receiver reports that it, or a sender, has lost samples or periods.
LOSSES = ("gaps", "dropped", "dropped_samples", "cut", "missed_beacons", "late_beacons")


class FellBehind(AssertionError):
    """The computer did not keep up with the radios."""


def require_in_time(condition, report=""):
    if not condition:
        raise FellBehind(report)


def slowed_if_behind(test):
    """For a test that takes the fixture `pace`."""

    @functools.wraps(test)
    def attempts(**fixtures):
        for _ in SLOWNESSES[1:]:
            try:
                return test(**fixtures)
            except FellBehind as report:
                print(f"at a slowness of {fixtures['pace'].slowness}: {report}")
                fixtures["pace"].slow_down()
        return test(**fixtures)

    return attempts


class Command:
    """A running gr_ura, with the lines that it has printed so far."""

    def __init__(self, *words):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [sys.executable, "-m", "gnuradio.ura", *map(str, words)]
        self.process = subprocess.Popen(command, text=True, **pipes)
        self.output, self._errors = [], []
        self._readers = [
            threading.Thread(target=self._keep, args=each, daemon=True)
            for each in [(self.process.stdout, self.output), (self.process.stderr, self._errors)]
        ]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _keep(stream, lines):
        with stream:
            for line in stream:
                lines.append(line)

    def said(self):
        """Its standard error, without the lines of --status."""
        return "".join(line for line in self._errors if not line.startswith("{"))

    def status(self):
        lines = (line for line in self._errors[::-1] if line.startswith("{"))
        return json.loads(next(lines, "{}"))

    def wait_until(self, condition):
        """It must not end before the condition holds."""
        wait_until(lambda: condition() or not any(each.is_alive() for each in self._readers))
        assert condition(), self.said()

    def ended(self, number=None):
        """Waits for its end, by itself or by this signal, and gives what it said."""
        if number is not None:
            self.process.send_signal(number)
        self.process.stdin.close()
        self.process.wait()
        for reader in self._readers:
            reader.join()
        assert self.process.returncode == (0 if number is None else 128 + number), self.said()
        return self.said()


class Sender(Command):
    def counts(self):
        """From its last line. Those that its radio does not report are 0."""
        found = re.findall(r"(\d+) (late|underflows|periods skipped)", self.said())
        names = ("late", "underflows", "skipped")
        return dict.fromkeys(names, 0) | {what.split()[-1]: int(count) for count, what in found}

    def ended_in_time(self, number=None, late=0, underflows=0):
        """As ended(). The counts are those that the test has provoked."""
        said, counts = self.ended(number), self.counts()
        require_in_time(counts["late"] <= late and counts["underflows"] <= underflows, said)
        assert (counts["late"], counts["underflows"]) == (late, underflows)
        return said


class Receiver(Command):
    def __init__(self, *words, rate):
        super().__init__("receive", "--status", 0.1, *words)
        self._rate = rate

    def wait_until_listening(self):
        self.wait_until(self.status)
        self._streams_since = time.monotonic() - self.status()["uptime"]

    def has_heard(self, moment):
        """Whether it has taken in its radio's samples up to this time.monotonic()."""
        return self.status()["samples"] > (moment - self._streams_since) * self._rate

    def require_in_time(self, **provoked):
        status = self.status()
        require_in_time(
            all(status.get(each, 0) <= provoked.get(each, 0) for each in LOSSES), status
        )

    def wait_for_lines(self, count, **provoked):
        """Waits for this many in all. If they are overdue, and samples were lost, it gives up."""
        # A period, and the longest that a burst is planned ahead, in samples.
        overdue = time.monotonic() + 1e6 / self._rate

        def have_come():
            if len(self.output) < count and self.has_heard(overdue):
                self.require_in_time(**provoked)
            return len(self.output) >= count

        self.wait_until(have_come)

    def stopped(self, number=signal.SIGINT):
        """All the messages that it has printed by the time that this signal has ended it."""
        assert self.ended(number).endswith("gr_ura receive: interrupted\n")
        return [json.loads(line) for line in self.output]


class Pace:
    """Starts commands and flowgraphs on virtual radios, with time stretched by `slowness`."""

    def __init__(self):
        self._slownesses = iter(SLOWNESSES)
        self.slowness = next(self._slownesses)
        self._running, self._graphs = [], []
        self._serials = 0

    @property
    def rate(self):
        """At first it is half of the usual one, which leaves room for five radios."""
        return 500e3 / self.slowness

    def _options(self, device, rate):
        """A clock's error moves the carrier, so the frequency falls with the rate."""
        self._serials += 1
        kind = "" if "driver=" in device else "type=ura_virtual,"
        own = f"serial={self._serials},medium=pace{self.slowness}"
        return [
            *("--device", f"{kind}{own},{device}", "--rate", rate or self.rate),
            *("--frequency", 915e6 / self.slowness, "--lead", 0.5 * self.slowness),
        ]

    def _keep(self, command):
        self._running.append(command)
        return command

    def transmit(self, device, *words, rate=None):
        return self._keep(Sender("transmit", *self._options(device, rate), *words))

    def receive(self, device, *words, rate=None):
        receiver = Receiver(*self._options(device, rate), *words, rate=rate or self.rate)
        self._keep(receiver).wait_until_listening()
        return receiver

    def calibrate(self, device, *words):
        return self._keep(Command("calibrate", *self._options(device, None), *words))

    def start(self, graph):
        self._graphs.append(graph)
        graph.start()

    def end_all(self):
        while self._graphs:
            graph = self._graphs.pop()
            graph.stop()
            graph.wait()
        while self._running:
            process = self._running.pop().process
            process.kill()
            process.wait()

    def slow_down(self):
        self.end_all()
        self.slowness = next(self._slownesses)
