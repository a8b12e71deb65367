"""One writer at a time in a workspace, across processes and threads."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from centricomp_fit.files import storage_errors

STORE = Path("data", "store")
LOCK = STORE / "lock"
JOBS = STORE / "jobs"  # the service's own, and no part of a backup


class _Held(threading.local):
    def __init__(self) -> None:
        self.paths: set[Path] = set()


_held = _Held()


@contextmanager
def write_lock(root: Path) -> Iterator[None]:
    """Wait for the workspace's lock, and hold it.

    A thread that holds it may take it again. The system releases it when the process dies.
    """
    path = Path(root).resolve() / LOCK
    if path in _held.paths:
        yield
        return
    from filelock import FileLock

    lock = FileLock(path)
    with storage_errors(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(poll_interval=0.01)
    _held.paths.add(path)
    try:
        yield
    finally:
        _held.paths.discard(path)
        lock.release()


@contextmanager
def read_lock(root: Path) -> Iterator[None]:
    """The same lock, skipped in a workspace that has no store or that this user cannot write to."""
    lock = Path(root) / LOCK
    if os.access(lock.parent, os.W_OK) and (not lock.exists() or os.access(lock, os.W_OK)):
        with write_lock(root):
            yield
    else:
        yield
