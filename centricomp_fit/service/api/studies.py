"""Matching and test planning, which answer at once, and optimising and sweeping, which are jobs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, cast

import pandas as pd
from fastapi import APIRouter, Response
from pydantic import Field

from centricomp_fit.errors import InputError, NotFoundError
from centricomp_fit.ingest.shared.quantities import CONDITIONS
from centricomp_fit.machine import parse_machine
from centricomp_fit.plain import plain
from centricomp_fit.results import Result
from centricomp_fit.results.designs import Matched
from centricomp_fit.results.suggestions import Suggested
from centricomp_fit.service import limits
from centricomp_fit.service.api import bodies
from centricomp_fit.service.api.downloads import AS_FILE, download, named_for
from centricomp_fit.service.job_files import SWEEP, Study
from centricomp_fit.service.state import Served, Service
from centricomp_fit.workspace import lazy
from centricomp_fit.workspace.design import Request
from centricomp_fit.workspace.predictions import MAX_SPEED_LINES

router = APIRouter()
Seed = Annotated[int, Field(ge=0, lt=2**32)]


class OptimiseRequest(bodies.SizeRequest):
    seed: Seed = 0


class MachineStudy(bodies.MachineChoice):
    models: bodies.Models | None = None
    """By default, the workspace's setting."""


class MatchRequest(MachineStudy):
    """What is left out of the duty comes from the machine's [design]."""

    speed: bodies.Speed | None = None
    mass_flow: bodies.MassFlow | None = None
    inlet_total_pressure: bodies.Pressure | None = None
    inlet_total_temperature: bodies.Temperature | None = None


class SuggestRequest(MachineStudy):
    count: int = 5
    speeds: Annotated[list[bodies.Speed], Field(max_length=MAX_SPEED_LINES)] | None = None
    """Those that the rig can run."""
    among: Annotated[list[bodies.Point], Field(min_length=1, max_length=limits.POINTS)] | None = None
    """The points to choose from. Each chosen one has its `row`, counted from 1."""


class Span(bodies.Body):
    """The ends are written as in a machine file, such as "14 mm"."""

    low: int | float | str
    high: int | float | str
    count: Annotated[int, Field(ge=1, le=limits.SWEEP_POINTS)] = 11


class SweepRequest(MachineStudy):
    vary: dict[str, Span] = Field(examples=[{"mass_flow": {"low": "4 kg/s", "high": "5 kg/s"}}])
    samples: Annotated[int, Field(ge=1, le=limits.SWEEP_POINTS)] | None = None
    """That many random points, in place of the grid."""
    seed: Seed = 0


class Studies(Result):
    studies: list[Study]


def start_optimising(service: Service, case: Mapping[str, Any] | str, **options: Any) -> Study:
    """A case that cannot be read is refused at once, and not by its job."""
    with service.uploads.tray() as tray:
        source = tray.text("design", case) if isinstance(case, str) else case
        request = Request.of(service.versions, source, None, options.get("units"))
    if models := options.get("models") or request.case.models:
        service.versions.models(models)
    return service.studies.submit("optimise", request.case.name, request.text, options)


def start_sweeping(
    service: Service,
    text: str,
    vary: Mapping[str, Sequence[Any]],
    models: str | None,
    samples: int | None,
    seed: int,
) -> Study:
    machine = parse_machine(text, strict=True)
    points = lazy.sweeps.count_points(machine, vary, samples)
    if not 0 < points <= limits.SWEEP_POINTS:
        raise InputError(
            f"The sweep has {points:,} points, and the service runs 1 to {limits.SWEEP_POINTS:,}. "
            "Change the counts, or use the command line."
        )
    if models:
        service.versions.models(models)
    options = {"vary": vary, "models": models, "samples": samples, "seed": seed}
    return service.studies.submit("sweep", machine.name, text, options)


@router.post("/optimise", status_code=202)
def optimise(service: Served, body: OptimiseRequest) -> Study:
    """Queue the search for a case's most efficient geometry. Its result names the saved design."""
    options = body.model_dump(exclude={"case", "case_toml"})
    return start_optimising(service, body.case_toml or body.case or {}, **options)


@router.post("/sweep", status_code=202)
def sweep(service: Served, body: SweepRequest) -> Study:
    """Queue a grid or a random sample over duty and geometry."""
    vary = {name: (span.low, span.high, span.count) for name, span in body.vary.items()}
    text = service.machine_text(body.machine, body.machine_toml)
    return start_sweeping(service, text, vary, body.models, body.samples, body.seed)


@router.get("/studies")
def list_studies(service: Served) -> Studies:
    """The latest optimisations and sweeps, newest first."""
    return {"studies": service.public(service.studies.all())}


@router.get("/studies/{id}")
def show_study(service: Served, id: str) -> Study:
    """A job's progress, and its result or its error."""
    return service.public(service.studies.get(id))


@router.get("/studies/{id}/files/{name}", **AS_FILE)
def study_file(service: Served, id: str, name: str) -> Response:
    """A sweep's points as Parquet, or its plot."""
    study, folder = service.studies.get(id), service.studies.files.own_folder(id)
    if name not in (SWEEP, Path(SWEEP).with_suffix(".png").name) or not (folder / name).is_file():
        raise NotFoundError(f'The study has no file "{name}". Its result has the address of each.')
    return download(folder / name, f"{named_for(study['name'])}-{name}")


@router.post("/match")
def match(service: Served, body: MatchRequest) -> Matched:
    """Where each element runs on its loss curve, what limits the machine, and what to change."""
    with service.uploads.tray() as tray:
        machine = tray.text("machine", service.machine_text(body.machine, body.machine_toml))
        options = body.model_dump(exclude={"machine", "machine_toml"})
        return service.workspace.match(machine, report=False, **options)


@router.post("/suggest")
def suggest(service: Served, body: SuggestRequest) -> Suggested:
    """The operating points whose readings would most narrow the map's intervals."""
    among = None
    if body.among:
        among = pd.DataFrame([point.model_dump(exclude_none=True) for point in body.among])
        among = among.rename(columns=lambda name: f"{name} [{CONDITIONS[name].unit or '-'}]")
    with service.uploads.tray() as tray:
        machine = tray.text("machine", service.machine_text(body.machine, body.machine_toml))
        found = service.workspace.suggest(
            machine, count=body.count, models=body.models, among=among, speeds=body.speeds
        )
    for point in found["points"] if body.among else ():
        point["row"] -= 1  # a list has no header
    return cast(Suggested, plain(found))
