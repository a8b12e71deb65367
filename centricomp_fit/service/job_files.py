"""The state of each job, as a small file under `data/store/jobs/`."""

import json
import re
import secrets
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import Generic, Literal, NotRequired, TypeVar, cast

from centricomp_fit.documents import check_format
from centricomp_fit.errors import InputError, NotFoundError
from centricomp_fit.files import read_bytes, remove, write_atomically
from centricomp_fit.plain import plain
from centricomp_fit.results import FaultEntry, Numbers, Result, Warned
from centricomp_fit.results.designs import Swept
from centricomp_fit.store.locking import JOBS

FORMAT = 1
UNFINISHED = ("queued", "running")
STUDIES = JOBS / "studies"
INPUT, REQUEST, SWEEP = "design.toml", "request.json", "sweep.parquet"  # in the folder of a study
Kind = Literal["optimise", "sweep"]
_ID = re.compile(r"[0-9]{20}-[0-9a-f]{6}")


class Refitted(Warned):
    """The keys of a version's entry that say how its refit ended."""

    version: str
    new: bool
    current: bool
    made_because: NotRequired[str | None]
    reasons: list[str]


class Optimum(Warned):
    design: str
    """The id of the saved run, whose design.json has the whole result."""
    gain: Numbers


class Standing(Result):
    id: str
    submitted: str
    state: Literal["queued", "running", "done", "failed"]
    done: int
    total: int
    step: str
    finished: str | None
    error: str | None
    faults: list[FaultEntry]


class Job(Standing):
    family: str
    result: Refitted | None


class Study(Standing):
    kind: Kind
    name: str
    """That of the case or the machine."""
    result: Optimum | Swept | None
    """A sweep's `out` and `plot` are addresses."""


AnyJob = TypeVar("AnyJob", Job, Study)


def new_job(family: str) -> Job:
    return {**_queued(), "family": family, "result": None}


def new_study(kind: Kind, name: str) -> Study:
    return {**_queued(), "kind": kind, "name": name, "result": None}


def _queued() -> Standing:
    """Its id sorts by time."""
    now = datetime.now(UTC)
    return {
        "id": f"{now:%Y%m%d%H%M%S%f}-{secrets.token_hex(3)}",
        "submitted": now.isoformat(timespec="seconds"),
        "state": "queued",
        "done": 0,
        "total": 1,
        "step": "waiting",
        "finished": None,
        "error": None,
        "faults": [],
    }


def ended(job: AnyJob) -> AnyJob:
    return job | {"finished": datetime.now(UTC).isoformat(timespec="seconds")}


def failed(job: AnyJob, error: str) -> AnyJob:
    return ended(job | {"state": "failed", "error": error})


class JobFiles(Generic[AnyJob]):
    def __init__(self, root: Path, folder: Path = JOBS) -> None:
        self.folder = root / folder

    def ids(self) -> list[str]:
        """The newest first."""
        return sorted((p.stem for p in self.folder.glob("*.json") if _ID.fullmatch(p.stem)), reverse=True)

    def read(self, name: str) -> AnyJob:
        path = self.folder / f"{name}.json"
        try:
            record = json.loads(read_bytes(path)) if _ID.fullmatch(name) else None
        except FileNotFoundError:
            record = None
        except ValueError as error:
            raise InputError("it is damaged. Start it again.", file=path) from error
        if not isinstance(record, dict):
            raise NotFoundError(f'There is no job "{name}". Start it again.')
        check_format(record.pop("format", None), FORMAT, path)
        return cast(AnyJob, record)

    def write(self, job: AnyJob) -> None:
        write_atomically(
            self.folder / f"{job['id']}.json", json.dumps(plain({"format": FORMAT, **job}), indent=1)
        )

    def lock_path(self, name: str) -> Path:
        return self.folder / f"{name}.lock"

    def own_folder(self, name: str) -> Path:
        """For the inputs and results of a job that has files."""
        return self.folder / name

    def remove(self, name: str) -> None:
        shutil.rmtree(self.own_folder(name), ignore_errors=True)
        remove(self.folder / f"{name}.json")
        remove(self.lock_path(name))
