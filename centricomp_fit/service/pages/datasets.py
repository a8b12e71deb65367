"""A dataset's rows with their errors, and excluding some of them."""

from typing import Annotated, Literal

import pandas as pd
from fastapi import APIRouter, Query, Request, Response
from markupsafe import Markup

from centricomp_fit.correlations import INPUTS, SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.reporting.design_units import shown
from centricomp_fit.results.data import DatasetDetails
from centricomp_fit.service.pages.figures import first_of_each, rows_plot, speed_groups
from centricomp_fit.service.pages.forms import Form, Posted
from centricomp_fit.service.rendering import page, redirect
from centricomp_fit.service.state import Served, Service
from centricomp_fit.sizing.result import words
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
_PLOTTED_ERRORS = ("residual", "fitted_head", "fitted_efficiency")


@router.get("/dataset")
def show(
    request: Request, service: Served, name: str, order: Order = "row", start: Annotated[int, Query(ge=0)] = 0
) -> Response:
    return _page(request, service, name, order, start, Form(), None)


@router.post("/dataset")
def mark(request: Request, service: Served, name: str, form: Posted, order: Order = "row") -> Response:
    whole = form["action"].endswith("-all")
    try:
        rows = [int(row) for row in form.every("row") if row.isdecimal() and len(row) < 18]
        if not whole and not rows:
            raise InputError("No row is ticked. Tick the rows first.")
        included = form["action"].startswith("include")
        change = service.workspace.include if included else service.workspace.exclude
        change(name, reason=form["reason"], rows=None if whole else rows)
    except InputError as error:
        return _page(request, service, name, order, 0, form, error)
    if form["action"] == "exclude-and-refit":
        job = service.jobs.submit(service.workspace.dataset(name, limit=0)["family"])
        return redirect(f"/refits/{job['id']}")
    what = "the dataset" if whole else f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}"
    notice = service.announce(
        f"{'Took back' if included else 'Excluded'} {what}. It counts from the next refit on."
    )
    return redirect("/dataset", name=name, order=order, notice=notice)


def _page(
    request: Request, service: Service, name: str, order: Order, start: int, form: Form, problem: object
) -> Response:
    dataset = service.workspace.dataset(name, limit=0)
    rows, version = rows_with_errors(service.versions, service.datasets, name)
    table, labels = _in_shown_units(rows, dataset)
    errors = [key for key in _PLOTTED_ERRORS if key in labels]
    listed = table
    if order == "error" and errors:
        listed = table.loc[table[errors].abs().max(axis=1).sort_values(ascending=False).index]
    listed = listed[start : start + PAGE_ROWS]
    return page(
        request,
        "dataset.html",
        status=422 if problem else 200,
        problem=problem,
        dataset=dataset,
        version=version,
        plot=_plot(table, labels, errors, dataset["correlation"]),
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
        if key not in rows or key in ("row", "excluded"):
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
    return table, labels


def _plot(
    table: pd.DataFrame, labels: dict[str, str], errors: list[str], correlation: str | None
) -> Markup | None:
    if correlation:
        x, ys = next((key for key in SLOTS[correlation].inputs if key in labels), "row"), ["value"]
        groups = table.get("group")
    else:
        temperature = table["inlet_total_temperature"]  # it drifts, and a line keeps its corrected speed
        groups = speed_groups(table["speed"] * (temperature.median() / temperature) ** 0.5, "rpm")
        x, ys = "mass_flow", first_of_each(list(labels))
    if not ys:
        return None
    named = {labels.get(key, key): table[key] for key in ("row", x, *ys, *errors)}
    plotted = pd.DataFrame(named | {"group": groups, "excluded": table["excluded"]})
    return rows_plot(plotted, labels.get(x, x), [labels[y] for y in ys], [labels[key] for key in errors])
