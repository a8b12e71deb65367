"""The form that starts a sweep."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from centricomp_fit.errors import InputError
from centricomp_fit.service.api.studies import start_sweeping
from centricomp_fit.service.pages import machine_form
from centricomp_fit.service.pages.entries import Entry, read_table
from centricomp_fit.service.pages.forms import Form, Posted
from centricomp_fit.service.pages.machine_fields import DESIGN, VANE_KEYS, stage_tables
from centricomp_fit.service.pages.studies import DUTY, choose_machine, study_page, whole_number
from centricomp_fit.service.rendering import redirect
from centricomp_fit.service.state import Served, Service

router = APIRouter()
ROWS = 4


@router.get("/sweep")
def to_sweep(request: Request, service: Served, machine: str = "", models: str = "") -> Response:
    return _page(request, service, Form(machine=machine, models=models), None)


@router.post("/sweep")
def sweep(request: Request, service: Served, form: Posted) -> Response:
    if form["action"] != "sweep":
        return _page(request, service, form, None)
    try:
        text = form.machine_text(service)
        fixed = {key: (value, value, 1) for key, value in read_table(form, DUTY).items()}
        vary = fixed | _spans(form, _variables(text))
        samples = whole_number(form, "samples", "Random points")
        study = start_sweeping(service, text, vary, form["models"] or None, samples, 0)
    except InputError as error:
        return _page(request, service, form, error)
    return redirect(f"/studies/{study['id']}")


def _variables(text: str) -> dict[str, Entry]:
    """What can be varied, by its key in a sweep. Each is in the machine's own unit, and its label says so."""
    values, found = machine_form.form_of(text), {}
    entries = {
        entry.key: (entry.label.removeprefix("Design ").capitalize(), entry) for entry in DESIGN.entries
    }
    for number in range(1, (count := machine_form.stage_count(values)) + 1):
        tables, last = stage_tables(number), values[f"stage{number}.exit"]
        cooled = any(values[entry.name] for entry in tables["intercooler"].entries)
        vaneless = values[f"stage{number}.diffuser.type"] == "vaneless"
        for name in filter(None, ("impeller", "diffuser", last, "inlet", "intercooler" * cooled)):
            prefix = f"stage{number}." * (count > 1) + ("exit" if name == last else name)
            title = f"Stage {number}, " * (count > 1) + tables[name].title
            for entry in tables[name].entries:
                if not entry.choices and not (name == "diffuser" and vaneless and entry.key in VANE_KEYS):
                    entries[f"{prefix}.{entry.key}"] = (f"{title}: {entry.label}", entry)
    for key, (label, entry) in entries.items():
        units = tuple(values[f"{entry.name}-unit"] or unit for unit in entry.units[:1])
        now = f", now {values[entry.name][:8]}" if values[entry.name] else ""
        found[key] = replace(entry, label=label + "".join(f" [{unit}]" for unit in units) + now, units=units)
    return found


def _spans(form: Form, variables: dict[str, Entry]) -> dict[str, tuple[Any, Any, int]]:
    spans = {}
    for row in range(1, ROWS + 1):
        if not (key := form[f"key{row}"]):
            continue
        if key not in variables or key in spans:
            raise InputError(f"Quantity {row} is chosen twice, or is not of this machine. Choose another.")
        low, high = (
            replace(variables[key], prefix="", key=f"{end}{row}").value(form) for end in ("low", "high")
        )
        if low is None or high is None:
            raise InputError(f"Quantity {row} needs both of its ends. Fill in “From” and “To”.")
        count = whole_number(form, f"count{row}", "Steps")
        spans[key] = (low, high, 11 if count is None else count)
    if not spans:
        raise InputError("Nothing is varied. Choose a quantity, and give its ends.")
    return spans


def _page(request: Request, service: Service, form: Form, problem: InputError | None) -> Response:
    variables = _variables(form.machine_text(service)) if choose_machine(service, form) else {}
    return study_page(
        request,
        service,
        "sweep",
        form,
        problem,
        rows=ROWS,
        variables=[(key, entry.label) for key, entry in variables.items()],
        studies=[study for study in service.studies.all() if study["kind"] == "sweep"],
    )
