"""The process of one refit job, and what the processes of all jobs share.

Its arguments are the workspace and the job's id.
"""

import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

from filelock import FileLock

import centricomp_fit
from centricomp_fit.errors import FAULTS_SHOWN, InputError, StorageError
from centricomp_fit.progress import Progress
from centricomp_fit.service.job_files import AnyJob, Job, JobFiles, Refitted, ended, failed
from centricomp_fit.store.locking import JOBS

NICENESS = 10
WATCH_SECONDS = 0.1


def run_job(root: Path, name: str) -> None:
    files: JobFiles[Job] = JobFiles(root)
    job, workspace = files.read(name), centricomp_fit.Workspace(root)
    progress = reporter(files, job)
    with recording_failure(files, job):
        progress(0, 1, "loading")
        found = workspace.refit(job["family"], report=False, progress=progress)
        result = cast(Refitted, {key: item for key, item in found.items() if key in Refitted.__annotations__})
        try:
            progress(job["total"] - 1, job["total"] - 1, "writing the report")
            workspace.report(found["version"])
        except Exception:  # the version is stored, so the refit has not failed
            traceback.print_exc()
            result["warnings"].append("The report could not be written. The service's log says why.")
        files.write(ended(job | {"state": "done", "done": job["total"], "step": "done", "result": result}))


def reporter(files: JobFiles[AnyJob], job: AnyJob) -> Progress:
    def progress(done: int, total: int, step: str) -> None:
        """Writing the results is one step more than the work has."""
        job["state"], job["done"], job["total"], job["step"] = "running", done, total + 1, step
        with suppress(StorageError):  # a step that cannot be shown is no reason to give up the work
            files.write(job)

    return progress


@contextmanager
def recording_failure(files: JobFiles[AnyJob], job: AnyJob) -> Iterator[None]:
    try:
        yield
    except (InputError, StorageError) as error:
        faults: list = [vars(fault) for fault in getattr(error, "faults", [])[:FAULTS_SHOWN]]
        job["faults"] = faults
        files.write(failed(job, str(error)))
    except Exception:
        files.write(failed(job, "The job failed. The service's log says why."))
        raise


def work(run: Callable[[Path, str], None], folder: Path) -> None:
    """Run the job that this process's arguments name, at low priority."""
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    root, name = Path(sys.argv[1]), sys.argv[2]
    lock = JobFiles(root, folder).lock_path(name)
    threading.Thread(target=_end_with_service, args=[lock], daemon=True).start()
    run(root, name)


def _end_with_service(lock: Path) -> None:
    """Every write of a job is atomic, so it may stop anywhere.

    It watches the job's lock and not a pipe: on Windows, importing NumPy or SciPy hangs for as long as
    another thread waits on standard input.
    """
    with FileLock(lock).acquire(poll_interval=WATCH_SECONDS):
        os._exit(1)


if __name__ == "__main__":
    work(run_job, JOBS)
