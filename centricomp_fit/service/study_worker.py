"""The process of one optimisation or sweep. Its arguments are the workspace and the job's id."""

import json
from pathlib import Path
from typing import Any

import centricomp_fit
from centricomp_fit.progress import Progress
from centricomp_fit.results.designs import Swept
from centricomp_fit.service.job_files import INPUT, REQUEST, STUDIES, SWEEP, JobFiles, Optimum, Study, ended
from centricomp_fit.service.worker import recording_failure, reporter, work


def run_study(root: Path, name: str) -> None:
    files: JobFiles[Study] = JobFiles(root, STUDIES)
    study, folder = files.read(name), files.own_folder(name)
    progress = reporter(files, study)
    with recording_failure(files, study):
        progress(0, 1, "loading")
        run = _optimise if study["kind"] == "optimise" else _sweep
        study["result"] = run(root, folder, json.loads((folder / REQUEST).read_bytes()), progress)
        study.update({"state": "done", "done": study["total"], "step": "done"})
        files.write(ended(study))


def _optimise(root: Path, folder: Path, options: dict[str, Any], progress: Progress) -> Optimum:
    def search(done: int, total: int, step: str) -> None:
        progress(done, total, f"step {min(done + 1, total)} of {total}: {step}")

    found = centricomp_fit.Workspace(root).optimise(folder / INPUT, progress=search, **options)
    design = Path(found["paths"]["machine"]).parent.name
    return {"design": design, "gain": found["gain"], "warnings": found["warnings"]}


def _sweep(root: Path, folder: Path, options: dict[str, Any], progress: Progress) -> Swept:
    """It takes one core, so that predictions keep their rate and no process outlives this one."""

    def count(done: int, total: int, step: str) -> None:
        progress(done, total, f"{done:,} of {total:,} {step}")

    found = centricomp_fit.Workspace(root).sweep(
        folder / INPUT, out=folder / SWEEP, jobs=1, progress=count, **options
    )
    address = f"/api/v1/studies/{folder.name}/files/"
    return found | {"out": address + Path(found["out"]).name, "plot": address + Path(found["plot"]).name}


if __name__ == "__main__":
    work(run_study, STUDIES)
