"""Long work as jobs. Each runs in a process of its own, so that predictions keep their rate.

Refits run one at a time, and so do studies. A service holds a job's lock file until the job ends, and the
system releases it if the service dies. So an unfinished job whose lock is free was cut off, however many
services share the workspace, and a worker that finds its job's lock free ends itself.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic

from filelock import FileLock, Timeout

from centricomp_fit.errors import InputError
from centricomp_fit.files import storage_errors, write_atomically
from centricomp_fit.service.job_files import (
    INPUT,
    REQUEST,
    STUDIES,
    UNFINISHED,
    AnyJob,
    Job,
    JobFiles,
    Kind,
    Study,
    failed,
    new_job,
    new_study,
)

KEPT, KEPT_STUDIES = 100, 20  # a sweep's points may take 100 MB
CUT_OFF = "It was cut off, because the service or its process stopped. Start it again."


class _Queue(Generic[AnyJob]):
    def __init__(self, root: Path, files: JobFiles[AnyJob], worker: str, kept: int) -> None:
        self._root, self._worker, self._kept = root, worker, kept
        self.files: JobFiles[AnyJob] = files
        self._runner = ThreadPoolExecutor(1, worker)
        self._mutex = threading.Lock()
        self._waiting: dict[str, AnyJob] = {}
        self._process: subprocess.Popen | None = None
        self._closed = False

    def _enqueue(self, key: str, job: AnyJob, inputs: Mapping[str, str]) -> AnyJob:
        """If one with this key still waits, it stands for the new one."""
        with self._mutex:
            if key not in self._waiting:
                lock = FileLock(self.files.lock_path(job["id"]), thread_local=False)
                with storage_errors(self.files.folder):
                    self.files.folder.mkdir(parents=True, exist_ok=True)
                    lock.acquire()
                    self.files.write(job)
                    for name, text in inputs.items():
                        write_atomically(self.files.own_folder(job["id"]) / name, text)
                    self._forget_old()
                self._waiting[key] = job
                self._runner.submit(self._run, key, job["id"], lock)
            return self._waiting[key]

    def get(self, name: str) -> AnyJob:
        job = self.files.read(name)
        if job["state"] in UNFINISHED:
            with suppress(Timeout), FileLock(self.files.lock_path(name), timeout=0):
                job = self.files.read(name)  # it may have ended just now
                if job["state"] in UNFINISHED:
                    self.files.write(job := failed(job, CUT_OFF))
        return job

    def all(self) -> list[AnyJob]:
        """The newest first, without those that cannot be read."""
        jobs = []
        for name in self.files.ids():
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
        for name in self.files.ids()[self._kept :]:
            with suppress(InputError):
                if self.get(name)["state"] not in UNFINISHED:
                    self.files.remove(name)

    def _run(self, key: str, name: str, lock: FileLock) -> None:
        command = [
            sys.executable,
            "-P",
            "-m",
            f"centricomp_fit.service.{self._worker}",
            str(self._root),
            name,
        ]
        try:
            with self._mutex:
                del self._waiting[key]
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


class Jobs(_Queue[Job]):
    def __init__(self, root: Path) -> None:
        super().__init__(root, JobFiles(root), "worker", KEPT)

    def submit(self, family: str) -> Job:
        """Queue a refit. One that still waits is shared, since it will see the same data."""
        return self._enqueue(family, new_job(family), {})


class Studies(_Queue[Study]):
    def __init__(self, root: Path) -> None:
        super().__init__(root, JobFiles(root, STUDIES), "study_worker", KEPT_STUDIES)

    def submit(self, kind: Kind, name: str, text: str, options: Mapping[str, Any]) -> Study:
        """`text` is the case or the machine, and `options` are further arguments of the use case."""
        if len(self._waiting) >= KEPT_STUDIES:
            raise InputError(f"{KEPT_STUDIES} studies are waiting already. Try again when some are done.")
        study = new_study(kind, name)
        return self._enqueue(study["id"], study, {INPUT: text, REQUEST: json.dumps(options)})
