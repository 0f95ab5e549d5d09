# SPDX-License-Identifier: GPL-3.0-or-later
"""Local processes or a Dask cluster, behind one `submit`."""

import logging
import multiprocessing
import os
import re
import signal
import threading
import time
import warnings
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

from ..support.numbers import whole
from ..support.optional import need
from .counts import batch
from .trials import experiment

CONNECT_SECONDS = 5
MOST_WORKERS = 1024
# A cluster is asked this often how many workers it has.
RECOUNT_SECONDS = 1.0
KILLED = "the workers keep dying on the same frames: memory is short, or the decoder crashes"

# In a local worker. It comes by the fork, so it may hold what cannot be pickled, such as a lambda.
_trial: experiment


def prepare_worker(trial: experiment) -> None:
    """Ctrl-C is the parent's to handle, and a worker ends with it however it ends."""
    global _trial
    _trial = trial
    # The parent has given the warnings about options once, when it checked them.
    warnings.filterwarnings("ignore", "the decoder of .* ignores")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None
    threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()  # type: ignore[func-returns-value]


def run_in_worker(users: float, ebn0_db: float, first: int, end: int) -> batch:
    return _trial.timed_run(users, ebn0_db, first, end, is_alone=True)


class local_workers:
    """Processes on this computer. If one dies, new ones take over."""

    def __init__(self, trial: experiment, count: int | None) -> None:
        self._trial = trial
        self.count = len(os.sched_getaffinity(0)) if count is None else whole("workers", count)
        if not 1 <= self.count <= MOST_WORKERS:
            raise ValueError(f"workers must be from 1 to {MOST_WORKERS}, not {count}")
        self._pool = self._start()

    def _start(self) -> ProcessPoolExecutor:
        # Forking spares users' scripts the need for a __main__ guard.
        context = multiprocessing.get_context("fork")
        return ProcessPoolExecutor(self.count, context, prepare_worker, (self._trial,))

    def submit(self, users: float, ebn0_db: float, first: int, end: int) -> Future[batch]:
        try:
            return self._pool.submit(run_in_worker, users, ebn0_db, first, end)
        except BrokenExecutor:
            self._pool = self._start()
            return self._pool.submit(run_in_worker, users, ebn0_db, first, end)

    def result(self, future: Future[batch]) -> batch:
        return future.result()

    def close(self) -> None:
        for process in list((self._pool._processes or {}).values()):
            process.kill()
        # A pool's thread that outlived this would close its pipe as Python's exit writes to it.
        self._pool.shutdown(wait=True, cancel_futures=True)


class cluster_workers:
    """The workers of a Dask scheduler, which itself runs lost jobs again."""

    def __init__(self, trial: experiment, address: str) -> None:
        match = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", address)
        if not match or not 0 < int(match[1]) < 65536:
            raise ValueError(f"a scheduler's address is tcp://HOST:PORT, not {address!r}")
        distributed = need("distributed", "sweeps on a cluster")
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except OSError:
            raise OSError(f"no Dask scheduler answers at {address}") from None
        try:
            self._client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
        except TimeoutError:
            self._client.close()
            raise OSError(f"the Dask scheduler at {address} has no workers") from None
        self._trial, self._killed = trial, distributed.KilledWorker
        self._count, self._counted_at = 1, -RECOUNT_SECONDS
        self._executor = self._client.get_executor(pure=False)

    @property
    def count(self) -> int:
        """Its threads now, since workers join and leave."""
        if time.monotonic() - self._counted_at >= RECOUNT_SECONDS:
            try:
                self._count = max(1, sum(self._client.nthreads().values()))
            except (OSError, RuntimeError, AttributeError):
                raise OSError("the Dask scheduler was lost") from None
            self._counted_at = time.monotonic()
        return self._count

    def submit(self, users: float, ebn0_db: float, first: int, end: int) -> Future[batch]:
        future: Future[batch] = self._executor.submit(
            self._trial.timed_run, users, ebn0_db, first, end
        )
        return future

    def result(self, future: Future[batch]) -> batch:
        try:
            return future.result()
        except self._killed:
            raise OSError(KILLED) from None

    def close(self) -> None:
        self._client.close()
