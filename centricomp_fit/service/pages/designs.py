"""From a duty to a drawing and a map."""

from typing import Any

from fastapi import APIRouter, Request, Response

from centricomp_fit.documents import read_text
from centricomp_fit.errors import InputError
from centricomp_fit.service.api.designs import run_size
from centricomp_fit.service.pages.forms import Form, Posted, default_models, model_choices
from centricomp_fit.service.rendering import page, redirect, report_body
from centricomp_fit.service.state import Served, Service
from centricomp_fit.sizing import METHODS
from centricomp_fit.workspace.saved_designs import CASE, PAGE, design_file, saved_design, saved_designs

router = APIRouter()
_PRESSURES = ("kPa", "bar", "MPa", "psia")
UNITS = {  # of each number on the form, the default first
    "inlet_total_pressure": _PRESSURES,
    "inlet_total_temperature": ("degC", "K", "degF", "degR"),
    "flow": ("kg/s", "kg/h", "lb/s", "lb/min", "m^3/s", "m^3/h", "cfm"),
    "speed": ("rpm", "rad/s"),
    "exit_diameter": ("mm", "m", "in"),
    "gas_constant": ("J/(kg*K)", "ft*lbf/(lb*degR)"),
}
_START = {
    "method": "aungier",
    "fluid": "air",
    "inlet_total_pressure": "101.325",
    "inlet_total_temperature": "15",
}


def case_of(form: Form) -> dict[str, Any]:
    """The tables of a case file. An empty field is a key left out."""

    def value(name: str) -> str | None:
        return f"{form[name]} {form[f'{name}-unit']}".strip() if form[name] else None

    def given(*names: str) -> dict[str, Any]:
        return {name: value(name) for name in names}

    flow = "mass_flow" if form["flow-unit"].startswith(("kg", "lb")) else "volume_flow"
    is_perfect = form["gas_constant"] or form["heat_capacity_ratio"]
    return given("name", "method", "models", "units") | {
        "gas": given("gas_constant", "heat_capacity_ratio") if is_perfect else given("fluid"),
        "duty": given("inlet_total_pressure", "inlet_total_temperature", "speed", "pressure_ratio")
        | {flow: value("flow")},
        "choices": given("exit_diameter", "impeller", "diffuser", "exit", "blades", "stages"),
    }


@router.get("/designs")
def designs(request: Request, service: Served, models: str = "", edit: str = "") -> Response:
    form = Form(None, models=models, **_START)
    if edit:
        form["case_toml"] = read_text(design_file(service.root, edit, CASE))
        form["case_models"] = saved_design(service.root, edit)["models"]
    return _page(request, service, form, None)


@router.post("/designs")
def size(request: Request, service: Served, form: Posted) -> Response:
    try:
        if form["action"] != "case":
            design, _ = run_size(service, case_of(form))
        else:
            form.take_document("case")
            if not form["case_toml"]:
                raise InputError("There is no case. Choose its file, or paste its text.")
            design, _ = run_size(service, form["case_toml"], models=form["case_models"] or None)
    except InputError as error:
        return _page(request, service, form, error)
    notice = service.announce("The case was sized.", form.warnings) if form.warnings else None
    return redirect(f"/designs/{design}/", notice=notice)


def _page(request: Request, service: Service, form: Form, problem: InputError | None) -> Response:
    choices = model_choices(service)
    form["models"] = form["models"] or default_models(service)
    return page(
        request,
        "designs.html",
        status=422 if problem else 200,
        problem=problem,
        form=form,
        choices=choices,
        methods=[(name, name.capitalize()) for name in METHODS],
        units=UNITS,
        designs=saved_designs(service.root),
    )


@router.get("/designs/{design}/")
def show(request: Request, service: Served, design: str) -> Response:
    record = saved_design(service.root, design)
    report = report_body(design_file(service.root, design, PAGE)) if PAGE in record["files"] else None
    return page(request, "design_report.html", id=design, design=record, report=report)


@router.get("/designs/{design}/{file}")
def linked_file(design: str, file: str) -> Response:
    """A report links to the files that lie beside it."""
    return redirect(f"/api/v1/designs/{design}/files/{file}")
