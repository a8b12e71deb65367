"""The state of each refit job, as a small file under `data/store/jobs/`."""

import json
import re
import secrets
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NotRequired, cast

from centricomp_fit.documents import check_format
from centricomp_fit.errors import InputError, NotFoundError
from centricomp_fit.files import read_bytes, remove, write_atomically
from centricomp_fit.results import FaultEntry, Result, Warned
from centricomp_fit.store.locking import JOBS

FORMAT = 1
UNFINISHED = ("queued", "running")
_ID = re.compile(r"[0-9]{20}-[0-9a-f]{6}")


class Refitted(Warned):
    """The keys of a version's entry that say how its refit ended."""

    version: str
    new: bool
    current: bool
    made_because: NotRequired[str | None]
    reasons: list[str]


class Job(Result):
    id: str
    family: str
    submitted: str
    state: Literal["queued", "running", "done", "failed"]
    done: int
    total: int
    step: str
    finished: str | None
    result: Refitted | None
    error: str | None
    faults: list[FaultEntry]


def new_job(family: str) -> Job:
    """Its id sorts by time."""
    now = datetime.now(UTC)
    return {
        "id": f"{now:%Y%m%d%H%M%S%f}-{secrets.token_hex(3)}",
        "family": family,
        "submitted": now.isoformat(timespec="seconds"),
        "state": "queued",
        "done": 0,
        "total": 1,
        "step": "waiting",
        "finished": None,
        "result": None,
        "error": None,
        "faults": [],
    }


def ended(job: Job) -> Job:
    return job | {"finished": datetime.now(UTC).isoformat(timespec="seconds")}


class JobFiles:
    def __init__(self, root: Path) -> None:
        self.folder = root / JOBS

    def ids(self) -> list[str]:
        """The newest first."""
        return sorted((p.stem for p in self.folder.glob("*.json") if _ID.fullmatch(p.stem)), reverse=True)

    def read(self, name: str) -> Job:
        path = self.folder / f"{name}.json"
        try:
            record = json.loads(read_bytes(path)) if _ID.fullmatch(name) else None
        except FileNotFoundError:
            record = None
        except ValueError as error:
            raise InputError("it is damaged. Start the refit again.", file=path) from error
        if not isinstance(record, dict):
            raise NotFoundError(f'There is no job "{name}". Start the refit again.')
        check_format(record.pop("format", None), FORMAT, path)
        return cast(Job, record)

    def write(self, job: Job) -> None:
        write_atomically(self.folder / f"{job['id']}.json", json.dumps({"format": FORMAT, **job}, indent=1))

    def lock_path(self, name: str) -> Path:
        return self.folder / f"{name}.lock"

    def remove(self, name: str) -> None:
        remove(self.folder / f"{name}.json")
        remove(self.lock_path(name))
