"""The predicted map of any machine."""

import re
from typing import Any

from fastapi import APIRouter, Request, Response

from centricomp_fit.errors import InputError
from centricomp_fit.reporting.figures import embed
from centricomp_fit.reporting.maps import map_figure
from centricomp_fit.service.api.downloads import download
from centricomp_fit.service.pages.forms import Form, Posted, default_models, model_choices
from centricomp_fit.service.rendering import page
from centricomp_fit.service.state import Served, Service
from centricomp_fit.workspace.known_machines import known_machines

router = APIRouter()
_BETWEEN_SPEEDS = re.compile(r"[;\s]|,(?!\d{1,3}(?!\d))")  # not the comma of 14,000 or of 9000,5


@router.get("/map")
def empty(request: Request, service: Served, models: str = "") -> Response:
    return _page(request, service, Form(models=models))


@router.post("/map")
def predict(request: Request, service: Served, form: Posted) -> Response:
    speeds = [f"{speed} rpm" for speed in _BETWEEN_SPEEDS.split(form["speeds"]) if speed]
    try:
        form.take_document("machine")
        with service.uploads.tray() as tray:
            machine = tray.text("machine", form.machine_text(service))
            if form["action"] in ("csv", "xlsx"):
                out = tray.place(f"map.{form['action']}")
                service.workspace.export_map(
                    machine, out, models=form["models"], speeds=speeds, units="metric"
                )
                return download(out)
            frame = service.workspace.predict(machine, models=form["models"], speeds=speeds)
    except InputError as error:
        return _page(request, service, form, problem=error, status=422)
    has_points = frame[["pressure_ratio", "polytropic_head"]].notna().any(axis=None)
    plot = embed(map_figure(frame), "The predicted map") if has_points else None
    found = {
        "plot": plot,
        "points": frame.to_dict("records"),
        "warnings": form.warnings + frame.attrs["warnings"],
    }
    return _page(request, service, form, frame.attrs | found)


def _page(
    request: Request, service: Service, form: Form, found: dict[str, Any] | None = None, **outcome: Any
) -> Response:
    choices, machines = model_choices(service), known_machines(service.root)
    form["models"] = form["models"] or default_models(service)
    return page(request, "map.html", form=form, choices=choices, machines=machines, found=found, **outcome)
