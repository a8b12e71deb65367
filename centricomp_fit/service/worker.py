"""The process of one refit job. Its arguments are the workspace and the job's id."""

import os
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import cast

from filelock import FileLock

import centricomp_fit
from centricomp_fit.errors import FAULTS_SHOWN, InputError, StorageError
from centricomp_fit.service.job_files import JobFiles, Refitted, ended

NICENESS = 10
WATCH_SECONDS = 0.1


def run_job(root: Path, name: str) -> None:
    files, workspace = JobFiles(root), centricomp_fit.Workspace(root)
    job = files.read(name)

    def progress(done: int, total: int, step: str) -> None:
        """The report is one step more than the refit has."""
        job.update({"state": "running", "done": done, "total": total + 1, "step": step})
        with suppress(StorageError):  # a step that cannot be shown is no reason to give up the refit
            files.write(job)

    try:
        progress(0, 1, "loading")
        found = workspace.refit(job["family"], report=False, progress=progress)
    except (InputError, StorageError) as error:
        faults: list = [vars(fault) for fault in getattr(error, "faults", [])[:FAULTS_SHOWN]]
        files.write(ended(job | {"state": "failed", "error": str(error), "faults": faults}))
    except Exception:
        files.write(
            ended(job | {"state": "failed", "error": "The refit failed. The service's log says why."})
        )
        raise
    else:
        result = cast(Refitted, {key: item for key, item in found.items() if key in Refitted.__annotations__})
        try:
            progress(job["total"] - 1, job["total"] - 1, "writing the report")
            workspace.report(found["version"])
        except Exception:  # the version is stored, so the refit has not failed
            traceback.print_exc()
            result["warnings"].append("The report could not be written. The service's log says why.")
        files.write(ended(job | {"state": "done", "done": job["total"], "step": "done", "result": result}))


def _end_with_service(lock: Path) -> None:
    """Every write of a refit is atomic, so it may stop anywhere.

    It watches the job's lock and not a pipe: on Windows, importing NumPy or SciPy hangs for as long as
    another thread waits on standard input.
    """
    with FileLock(lock).acquire(poll_interval=WATCH_SECONDS):
        os._exit(1)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    folder, job_id = Path(sys.argv[1]), sys.argv[2]
    threading.Thread(target=_end_with_service, args=[JobFiles(folder).lock_path(job_id)], daemon=True).start()
    run_job(folder, job_id)
