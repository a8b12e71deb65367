"""Refits as jobs. Each runs in a process of its own, one at a time, so that predictions keep their rate.

A service holds a job's lock file until the job ends, and the system releases it if the service dies.
So an unfinished job whose lock is free was cut off, however many services share the workspace,
and a worker that finds its job's lock free ends itself.
"""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from centricomp_fit.errors import InputError
from centricomp_fit.files import storage_errors
from centricomp_fit.service.job_files import UNFINISHED, Job, JobFiles, ended, new_job

KEPT = 100
CUT_OFF = "The refit was cut off, because the service or its process stopped. Start it again."


class Jobs:
    def __init__(self, root: Path) -> None:
        self._root, self._files = root, JobFiles(root)
        self._runner = ThreadPoolExecutor(1, "refit")
        self._mutex = threading.Lock()
        self._waiting: dict[str, Job] = {}
        self._process: subprocess.Popen | None = None
        self._closed = False

    def submit(self, family: str) -> Job:
        """Queue a refit. One that still waits is shared, since it will see the same data."""
        with self._mutex:
            if family not in self._waiting:
                job = new_job(family)
                lock = FileLock(self._files.lock_path(job["id"]), thread_local=False)
                with storage_errors(self._files.folder):
                    self._files.folder.mkdir(parents=True, exist_ok=True)
                    lock.acquire()
                    self._files.write(job)
                    self._forget_old()
                self._waiting[family] = job
                self._runner.submit(self._run, job, lock)
            return self._waiting[family]

    def get(self, name: str) -> Job:
        job = self._files.read(name)
        if job["state"] in UNFINISHED:
            with suppress(Timeout), FileLock(self._files.lock_path(name), timeout=0):
                job = self._files.read(name)  # it may have ended just now
                if job["state"] in UNFINISHED:
                    job = ended(job | {"state": "failed", "error": CUT_OFF})
                    self._files.write(job)
        return job

    def all(self) -> list[Job]:
        """The newest first, without those that cannot be read."""
        jobs = []
        for name in self._files.ids():
            with suppress(InputError):
                jobs.append(self.get(name))
        return jobs

    def close(self) -> None:
        with self._mutex:
            self._closed = True
            if self._process:
                self._process.terminate()
        self._runner.shutdown()

    def _forget_old(self) -> None:
        for name in self._files.ids()[KEPT:]:
            with suppress(InputError):
                if self.get(name)["state"] not in UNFINISHED:
                    self._files.remove(name)

    def _run(self, job: Job, lock: FileLock) -> None:
        command = [sys.executable, "-P", "-m", "centricomp_fit.service.worker", str(self._root), job["id"]]
        try:
            with self._mutex:
                del self._waiting[job["family"]]
                if self._closed:
                    return
                # Its own group keeps Ctrl-C for the service alone. Windows has a flag of its own for that.
                process = self._process = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    process_group=0,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            with process:
                process.wait()
        finally:
            lock.release()
