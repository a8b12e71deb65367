"""Previewing, uploading, listing, excluding and marking data."""

from pathlib import Path
from typing import Annotated, Any, get_origin

from fastapi import APIRouter, Depends, File, Query, Request

from centricomp_fit.errors import Fault, InputError
from centricomp_fit.ingest.options import EditedMap
from centricomp_fit.results.data import DatasetDetails, Datasets, Ingested, Marked, Preview, SurgeMarked
from centricomp_fit.service import limits
from centricomp_fit.service.api import bodies
from centricomp_fit.service.state import Served, Service
from centricomp_fit.service.uploads import Tray

router = APIRouter(prefix="/datasets")
_FILES = {"file", "columns", "column", "table", *bodies.MachineForm.model_fields}


def _no_repeats(model: type[bodies.Body]) -> Any:
    """Of a field that takes one value, the parser would keep only the last."""
    single = [name for name, field in model.model_fields.items() if get_origin(field.annotation) is not list]

    async def refuse(request: Request) -> None:
        form = await request.form()
        if repeated := [name for name in single if len(set(form.getlist(name))) > 1]:
            raise InputError(
                [Fault("this field takes one value. Send it once.", column=name) for name in repeated]
            )

    return Depends(refuse)


def _column_map(form: bodies.ColumnChoice, tray: Tray) -> EditedMap:
    return EditedMap(tray.save(form.columns) if form.columns else None, form.column)


def _machine(service: Service, form: bodies.MachineForm, tray: Tray) -> Path | None:
    if not form.machine and not form.machine_toml:
        return tray.save(form.machine_file) if form.machine_file else None
    if form.machine_file:
        raise InputError("Give only one of machine, machine_toml and machine_file.")
    return tray.text("machine", service.machine_text(form.machine, form.machine_toml))


@router.post("/preview", dependencies=[_no_repeats(bodies.PreviewForm)])
def preview(service: Served, form: Annotated[bodies.PreviewForm, File()]) -> Preview:
    """How a file is read. Nothing is stored."""
    with service.uploads.tray() as tray:
        found = service.workspace.preview(
            tray.save(form.file), columns=_column_map(form, tray), **form.model_dump(exclude=_FILES)
        )
    return service.public(found)


@router.post("", dependencies=[_no_repeats(bodies.IngestForm)])
def upload(service: Served, form: Annotated[bodies.IngestForm, File()]) -> Ingested:
    """Check and store the loss points of a correlation, or the readings of a machine."""
    with service.uploads.tray() as tray:
        stored = service.workspace.ingest(
            tray.save_all(form.file),
            machine=_machine(service, form, tray),
            columns=_column_map(form, tray),
            tables=form.table,
            **form.model_dump(exclude=_FILES),
        )
    return service.public(stored)


@router.get("")
def list_datasets(service: Served, family: str | None = None) -> Datasets:
    """The datasets of one family or of all, oldest first."""
    return service.workspace.datasets(family)


@router.get("/{name:path}")
def show_dataset(
    service: Served, name: str, limit: Annotated[int, Query(ge=0, le=limits.POINTS)] = 1000
) -> DatasetDetails:
    """A dataset's details, its exclusions and surge marks, and its first rows."""
    return service.public(service.workspace.dataset(name, limit=limit))


@router.post("/{name:path}/exclude")
def exclude(service: Served, name: str, body: bodies.Exclusion) -> Marked:
    """Leave rows, or the whole dataset, out of later refits. Nothing is erased."""
    return service.workspace.exclude(name, reason=body.reason, rows=body.rows)


@router.post("/{name:path}/include")
def include(service: Served, name: str, body: bodies.Inclusion) -> Marked:
    """Take an exclusion back."""
    return service.workspace.include(name, reason=body.reason, rows=body.rows)


@router.post("/{name:path}/mark-surge")
def mark_surge(service: Served, name: str, body: bodies.SurgeMark) -> SurgeMarked:
    """Tell later refits that these readings were taken at surge."""
    return service.workspace.mark_surge(name, rows=body.rows, reason=body.reason)


@router.post("/{name:path}/unmark-surge")
def unmark_surge(service: Served, name: str, body: bodies.SurgeMark) -> SurgeMarked:
    """Take surge marks back, also those that the file had."""
    return service.workspace.unmark_surge(name, rows=body.rows, reason=body.reason)
