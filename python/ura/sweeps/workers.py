# SPDX-License-Identifier: GPL-3.0-or-later
"""Local processes or a Dask cluster, behind one `submit`."""

import logging
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any

from ..optional import need

CONNECT_SECONDS = 5
MOST_WORKERS = 1024


def prepare_worker() -> None:
    """Ctrl-C is the parent's to handle, and a worker ends with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None
    threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()  # type: ignore[func-returns-value]


class local_workers:
    """Processes on this computer. If one dies, new ones take over."""

    def __init__(self, count: int | None) -> None:
        self.count = len(os.sched_getaffinity(0)) if count is None else count
        if not 1 <= self.count <= MOST_WORKERS:
            raise ValueError(f"workers must be from 1 to {MOST_WORKERS}, not {count}")
        self._pool = self._start()

    def _start(self) -> ProcessPoolExecutor:
        # Forking spares users' scripts the need for a __main__ guard.
        return ProcessPoolExecutor(self.count, multiprocessing.get_context("fork"), prepare_worker)

    def submit(self, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._pool.submit(job, *arguments)
        except BrokenExecutor:
            self._pool = self._start()
            return self._pool.submit(job, *arguments)

    def close(self) -> None:
        processes = list((self._pool._processes or {}).values())
        self._pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.terminate()


class cluster_workers:
    """The workers of a Dask scheduler, which itself runs lost jobs again."""

    def __init__(self, address: str) -> None:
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
        self.count = sum(self._client.nthreads().values())
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(job, *arguments)
        return future

    def close(self) -> None:
        self._client.close()
