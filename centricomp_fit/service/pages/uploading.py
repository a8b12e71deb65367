"""From a dropped file to a stored dataset."""

from pathlib import Path

from fastapi import APIRouter, Request, Response

from centricomp_fit.correlations.slots import LOSS_SLOTS, SLOTS
from centricomp_fit.errors import Fault, InputError
from centricomp_fit.ingest.shared.quantities import FLOWS, MEASURED
from centricomp_fit.results.data import Ingested
from centricomp_fit.service.pages import upload_form
from centricomp_fit.service.pages.forms import Form, Posted
from centricomp_fit.service.rendering import page, redirect
from centricomp_fit.service.state import Served, Service
from centricomp_fit.workspace.families import list_families
from centricomp_fit.workspace.known_machines import known_machines

router = APIRouter()


@router.post("/uploads")
def receive(service: Served, form: Posted) -> Response:
    return redirect(f"/uploads/{service.uploads.keep(form.files('file'))}", family=form["family"] or None)


@router.get("/uploads/{key}")
def first_look(request: Request, service: Served, key: str, family: str = "") -> Response:
    return _page(request, service, key, Form(family=family), None, guess=True)


@router.post("/uploads/{key}")
def check_or_store(request: Request, service: Served, key: str, form: Posted) -> Response:
    paths = service.uploads.kept(key)
    try:
        form.take_document("machine")
        with service.uploads.tray() as tray:
            for upload in form.files("columns")[:1]:
                upload_form.take_column_map(form, tray.save(upload))
        if form["action"] != "store":
            return _page(request, service, key, form, None)
        stored = _store(service, paths, form)
    except InputError as error:
        return _page(request, service, key, form, error)
    service.uploads.discard(key)
    message = f"Stored {stored['rows']:,} rows." if stored["new"] else "These rows were stored already."
    if stored["set_aside"]:
        message += " Bad rows were set aside: the notes of the import list them."
    notice = service.announce(f"{message} {stored['lines']['summary']}", form.warnings + stored["warnings"])
    return redirect("/dataset", name=stored["dataset"], notice=notice)


def _store(service: Service, paths: list[Path], form: Form) -> Ingested:
    is_readings = form["holds"] == upload_form.READINGS
    lacking = {
        "Choose what the file holds.": not form["holds"],
        "Name the family that the data belong to.": not form["family"],
        "Choose the machine, or give its file.": is_readings
        and not (form["machine"] or form["machine_toml"]),
    }
    if faults := [Fault(message) for message, lacks in lacking.items() if lacks]:
        raise InputError(faults)
    with service.uploads.tray() as tray:
        machine = tray.text("machine", form.machine_text(service)) if is_readings else None
        return service.workspace.ingest(
            paths, machine=machine, **upload_form.ingest_options(form, len(paths))
        )


def _page(
    request: Request,
    service: Service,
    key: str,
    form: Form,
    problem: InputError | None,
    *,
    guess: bool = False,
) -> Response:
    paths = service.uploads.kept(key)
    try:
        previews = [service.workspace.preview(path, **upload_form.reading_options(form)) for path in paths]
    except InputError as error:
        previews, problem = [], error
    tables = [table for preview in previews for table in preview["tables"]]
    if guess and (holds := upload_form.guess_holds(paths, tables)):
        form["holds"] = holds
        return _page(request, service, key, form, None)
    return page(
        request,
        "upload.html",
        status=422 if problem else 200,
        problem=problem,
        key=key,
        form=form,
        files=[path.name for path in paths],
        tables=tables,
        sheets=list(dict.fromkeys(t["name"] for p in previews if len(p["tables"]) > 1 for t in p["tables"])),
        lines=[preview["lines"]["summary"] for preview in previews],
        warnings=form.warnings + [warning for preview in previews for warning in preview["warnings"]],
        plot=upload_form.upload_plot(form, [preview["tables"] for preview in previews]),
        columns=upload_form.column_rows(form, tables),
        headers=upload_form.header_choices(tables),
        correlations=[(name, f"points: {slot.title}") for name, slot in SLOTS.items()],
        elements=list(LOSS_SLOTS),
        flows=FLOWS,
        measured=list(MEASURED),
        families=[family["family"] for family in list_families(service.versions, service.datasets)],
        machines=known_machines(service.root),
    )
