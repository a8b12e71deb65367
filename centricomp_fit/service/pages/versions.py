"""A version's report, and two versions side by side."""

from fastapi import APIRouter, Request, Response

from centricomp_fit.reporting.figures import embed
from centricomp_fit.reporting.fit_figures import comparison_figure
from centricomp_fit.service.pages.forms import Form, default_models, model_choices
from centricomp_fit.service.rendering import page, report_body
from centricomp_fit.service.state import Served
from centricomp_fit.workspace.reports import version_report

router = APIRouter()


@router.get("/versions/{name}")
def version(request: Request, service: Served, name: str) -> Response:
    shown = service.workspace.show(name)
    report = report_body(version_report(service.versions, shown["version"])) if shown["created"] else None
    return page(request, "version_report.html", version=shown, report=report)


@router.get("/compare")
def compare(request: Request, service: Served, old: str = "", new: str = "") -> Response:
    workspace, choices = service.workspace, model_choices(service)
    if not new:
        form = Form(old="published", new=default_models(service))
        return page(request, "compare.html", form=form, choices=choices, difference=None)
    difference = workspace.diff(old, new) if old else workspace.diff(new)
    names = difference["old"], difference["new"]
    return page(
        request,
        "compare.html",
        form=Form(old=names[0], new=names[1]),
        choices=choices,
        difference=difference,
        compared=[workspace.show(name) for name in reversed(names)],
        plots=[
            embed(comparison_figure(name, change, names), f"{name} in both versions")
            for name, change in difference["correlations"].items()
            if change["old"] or change["new"]
        ],
    )
