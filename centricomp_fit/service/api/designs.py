"""Sizing, the saved designs, and the list of reports."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Response

from centricomp_fit.service.api import answers, bodies
from centricomp_fit.service.api.downloads import AS_FILE, download
from centricomp_fit.service.state import Served, Service
from centricomp_fit.workspace.saved_designs import PAGE, RECORD, design_file, saved_design, saved_designs

router = APIRouter()


def run_size(service: Service, case: dict[str, Any] | str, **options: Any) -> tuple[str, dict[str, Any]]:
    """Size a case, given as tables or as text. Returns the saved run's id, and its record."""
    with service.uploads.tray() as tray:
        result = service.workspace.size(
            tray.text("design", case) if isinstance(case, str) else case, **options
        )
    paths = [Path(path) for path in result.pop("paths").values()]
    return paths[0].parent.name, result | {"files": [path.name for path in paths], "case_only": False}


def _linked(design: str, record: dict[str, Any]) -> dict[str, Any]:
    names = record["files"] if record["case_only"] else [*record["files"], RECORD]
    files = {name: f"/api/v1/designs/{design}/files/{name}" for name in names}
    return {key: value for key, value in record.items() if key != "format"} | {"id": design, "files": files}


@router.post("/size", response_model=answers.Design)
def size(service: Served, body: bodies.SizeRequest) -> Any:
    """Size a machine for a duty. The run is saved, and replaces an earlier one of the same name."""
    case = body.case_toml or body.case or {}
    return _linked(*run_size(service, case, models=body.models, units=body.units, report=body.report))


@router.get("/designs", response_model=answers.Designs)
def list_designs(service: Served) -> Any:
    """The saved runs."""
    linked = [_linked(*item) for item in saved_designs(service.root).items()]
    return {"designs": [{key: one[key] for key in answers.DesignEntry.model_fields} for one in linked]}


@router.get("/designs/{id}", response_model=answers.Design)
def show_design(service: Served, id: str) -> Any:
    """A saved run, as sizing answered it."""
    return _linked(id, saved_design(service.root, id))


@router.get("/designs/{id}/files/{name}", name="design_file", **AS_FILE)
def download_design_file(service: Served, id: str, name: str) -> Response:
    """One of a run's files: its report, its machine, its case or a table."""
    return download(design_file(service.root, id, name))


@router.get("/reports", response_model=answers.Reports)
def list_reports(service: Served) -> Any:
    """The address of the report of each fitted version and of each saved design."""
    reports = [
        {"kind": "version", "name": entry["version"], "url": f"/api/v1/versions/{entry['version']}/report"}
        for entry in service.workspace.versions()["versions"]
        if entry["created"]
    ]
    reports += [
        {"kind": "design", "name": record["name"], "url": _linked(design, record)["files"][PAGE]}
        for design, record in saved_designs(service.root).items()
        if PAGE in record["files"]
    ]
    return {"reports": reports}
