"""A dataset's rows with their errors, and excluding some of them or marking them as surge."""

from contextlib import suppress
from typing import Annotated, Literal

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from centricomp_fit.correlations import INPUTS, SLOTS
from centricomp_fit.correlations.sums import is_sum
from centricomp_fit.errors import InputError
from centricomp_fit.machine import parse_machine
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.results.data import DatasetDetails
from centricomp_fit.service.api.downloads import named_for
from centricomp_fit.service.charts.chart import LINES, Chart
from centricomp_fit.service.charts.datasets import ERRORS, Rows, plotted_rows, points_chart, readings_chart
from centricomp_fit.service.pages.forms import Form, Posted
from centricomp_fit.service.rendering import page, redirect
from centricomp_fit.service.state import Served, Service
from centricomp_fit.sizing.result import words
from centricomp_fit.workspace.corrected import corrected
from centricomp_fit.workspace.inspection import rows_with_errors

router = APIRouter()
PAGE_ROWS = 200
Order = Literal["row", "error"]
_ERRORS = {  # the label and the scale of each
    "residual": ("residual", 1),
    "left_out_residual": ("left-out residual", 1),
    "fitted_head": ("head error [%]", 100),
    "fitted_efficiency": ("efficiency error [points]", 100),
    "left_out_head": ("left-out head error [%]", 100),
    "left_out_efficiency": ("left-out efficiency error [points]", 100),
}
_DONE = {"include": "Took back {}", "mark": "Marked {} as surge", "unmark": "Took the surge mark off {}"}


@router.get("/dataset")
def show(
    request: Request, service: Served, name: str, order: Order = "row", start: Annotated[int, Query(ge=0)] = 0
) -> Response:
    return _page(request, service, name, order, start, Form(), None)


@router.post("/dataset")
def mark(request: Request, service: Served, name: str, form: Posted, order: Order = "row") -> Response:
    workspace, action = service.workspace, form["action"].partition("-")[0]
    whole = form["action"] in ("exclude-all", "include-all")
    rows = sorted({int(row) for row in form.every("row") if row.isdecimal() and len(row) < 18})
    try:
        if not whole and not rows:
            raise InputError("No row is ticked. Click its point in a plot, or tick it in the table.")
        if action in ("mark", "unmark"):
            change = workspace.mark_surge if action == "mark" else workspace.unmark_surge
            change(name, rows=rows, reason=form["reason"])
        elif action == "include":
            workspace.include(name, reason=form["reason"], rows=None if whole else rows)
        else:
            workspace.exclude(name, reason=form["reason"], rows=None if whole else rows)
    except InputError as error:
        return _page(request, service, name, order, 0, form, error)
    if form["action"] == "exclude-and-refit":
        return redirect(f"/refits/{service.refit(service.datasets.dataset(name).family)['id']}")
    what = (
        f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}" if len(rows) <= 20 else f"{len(rows)} rows"
    )
    done = _DONE.get(action, "Excluded {}").format("the dataset" if whole else what)
    notice = service.announce(f"{done}. It counts from the next refit on.")
    return redirect("/dataset", name=name, order=order, notice=notice)


def _page(
    request: Request, service: Service, name: str, order: Order, start: int, form: Form, problem: object
) -> Response:
    dataset = service.workspace.dataset(name, limit=0)
    rows, version = rows_with_errors(service.versions, service.datasets, name)
    table, labels = _in_shown_units(rows, dataset)
    errors = [key for key in ERRORS if key in labels]
    listed = table
    if order == "error" and errors:
        listed = table.loc[table[errors].abs().max(axis=1).sort_values(ascending=False).index]
    listed = listed[start : start + PAGE_ROWS]
    plotted, drawn = plotted_rows(rows), version or _current(service, dataset["family"])
    chart = _chart(service, dataset, rows.loc[plotted], Rows(table.loc[plotted], labels), drawn)
    ticked = set(form.every("row"))
    return page(
        request,
        "dataset.html",
        status=422 if problem else 200,
        problem=problem,
        dataset=dataset,
        version=version,
        drawn=drawn if chart and any(one.style in LINES for one in chart.panels[0].series) else None,
        plot=service.gallery.show(chart),
        plotted=len(plotted),
        ticked=ticked,
        ticked_elsewhere=sorted(ticked - set(map(str, listed["row"]))),
        labels=labels,
        errors=[key for key in _ERRORS if key in labels],
        rows=listed.astype(object).where(listed.notna(), None).to_dict("records"),
        order=order,
        start=start,
        page_rows=PAGE_ROWS,
        form=form,
    )


def _in_shown_units(rows: pd.DataFrame, dataset: DatasetDetails) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows in an engineer's units, and the label of each column to show."""
    table, labels = rows.copy(), {}
    output = SLOTS[dataset["correlation"]].output if dataset["correlation"] else ""
    for key in dataset["columns"]:
        if key not in rows or key in ("row", "excluded", "surge"):
            continue
        name = output if key == "value" else key
        labels[key] = INPUTS[key].label if key in INPUTS else words(name)
        if rows[key].dtype.kind == "f":
            table[key], unit = shown(name, rows[key], "SI")
            labels[key] += f" [{unit or '–'}]"
    for key, (label, scale) in _ERRORS.items():
        if key in rows and rows[key].notna().any():
            table[key] = rows[key].astype(float) * scale
            labels[key] = f"{label} [{shown(output, 1.0, 'SI')[1] or '–'}]" if output else label
    return table, dict(sorted(labels.items(), key=lambda pair: pair[0] == "place"))  # the widest goes last


def _chart(
    service: Service, dataset: DatasetDetails, stored: pd.DataFrame, rows: Rows, version: str | None
) -> Chart | None:
    """`stored` has the same rows in SI."""
    name = named_for(dataset["name"], version or "") or "dataset"
    if correlation := dataset["correlation"]:
        along = next((key for key in SLOTS[correlation].inputs if key in rows.labels), "row")
        fit = service.versions.models(version).shown.get(correlation) if version else None
        return points_chart(rows, stored, along, None if fit is None or is_sum(fit) else fit, name)
    machine = parse_machine(service.datasets.dataset(dataset["name"]).machine or "")
    return readings_chart(rows, corrected(service.versions, machine, stored, version), name)


def _current(service: Service, family: str) -> str | None:
    with suppress(InputError):
        return service.versions.get(family).name
    return None
