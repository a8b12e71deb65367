"""Work that a page asks for and does not wait for. It runs in one other process, at low priority.

In a thread it would hold the interpreter's lock, and slow every other answer. Nothing here is kept on
disk: unlike a job, such work is simply asked for again.
"""

import os
import signal
import threading
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

KEPT = 1000
IDLE_SECONDS = 60  # the process ends when it has had no work for so long
NICENESS = 10


def _step_back() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the service, which then ends this process
    if hasattr(os, "nice"):
        os.nice(NICENESS)


class Background:
    def __init__(self) -> None:
        self._futures: dict[Hashable, Future] = {}
        self._queue = ThreadPoolExecutor(1, "background")
        self._pool: Any = None
        self._is_closed = False
        self._lock = threading.Lock()

    def ask(self, tasks: Mapping[Hashable, Callable[[], Any]]) -> list[Future]:
        """Each task's future. A key that was asked for before is not worked on again, unless it failed.

        Other tasks that still wait are dropped, so the page that was opened last is served first.
        """
        with self._lock:
            for key, future in list(self._futures.items()):
                if key not in tasks and (future.cancel() or (future.done() and len(self._futures) > KEPT)):
                    del self._futures[key]
            for key, task in tasks.items():
                if key not in self._futures:
                    self._futures[key] = self._queue.submit(self._run, task)
            futures = [self._futures[key] for key in tasks]
            for key, future in zip(tasks, futures, strict=True):
                if future.done() and future.exception():
                    del self._futures[key]
            return futures

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._futures.pop(key, None)

    def close(self) -> None:
        self._queue.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed, pool, self._pool = True, self._pool, None
        if pool:
            pool.shutdown(kill_workers=True)
        self._queue.shutdown()

    def _run(self, task: Callable[[], Any]) -> Any:
        """Tasks wait in a thread's queue, since loky cannot shut down with cancelled ones in its own."""
        try:
            with self._lock:
                if self._is_closed:
                    raise CancelledError
                self._pool = self._pool or ProcessPoolExecutor(
                    1, timeout=IDLE_SECONDS, initializer=_step_back
                )
                running = self._pool.submit(task)
            return running.result()
        except BrokenExecutor:  # its process was killed, so the next task gets a new one
            self._pool = None
            raise
