"""Two versions side by side: their errors, maps, curves and data, and what they make of the saved designs."""

from functools import partial
from typing import Any

import numpy as np
from fastapi import APIRouter, Request, Response

from centricomp_fit.correlations import ModelSet
from centricomp_fit.errors import InputError
from centricomp_fit.service.api.downloads import named_for
from centricomp_fit.service.charts.axes import Axes, has, with_derived
from centricomp_fit.service.charts.curves import both_curves
from centricomp_fit.service.charts.maps import overlaid_maps
from centricomp_fit.service.pages.forms import Form, default_models, model_choices
from centricomp_fit.service.pages.map_form import usual_axes
from centricomp_fit.service.pages.maps import machine_choices, machine_id, readings_and_speeds
from centricomp_fit.service.rendering import page, url
from centricomp_fit.service.state import Served, Service
from centricomp_fit.store.versions import BUILT_IN
from centricomp_fit.workspace.differences import as_compared, design_change, diff_versions, distinct_cases
from centricomp_fit.workspace.duty import Changes, Duty, duty_of
from centricomp_fit.workspace.predictions import prediction
from centricomp_fit.workspace.row_changes import row_changes
from centricomp_fit.workspace.same_data import point_errors, reading_errors
from centricomp_fit.workspace.tested import rig_of, tested_rigs, text_as_tested

router = APIRouter()
FAILED = "Sizing it was cut off. Load the page again."


@router.get("/compare")
def compare(request: Request, service: Served, old: str = "", new: str = "", machine: str = "") -> Response:
    store = service.versions
    offered: dict[str, Any] = {"choices": model_choices(service), "machines": machine_choices(service)}
    if not new:
        form = Form(old="published", new=default_models(service))
        return page(request, "compare.html", form=form, difference=None, **offered)
    difference = diff_versions(store, *([old, new] if old else [new]), designs=False)
    after, before = store.models(difference["new"]), store.models(difference["old"])
    built_in = [store.models(f"{name}@0" if name != "general" else name) for name in reversed(BUILT_IN)]
    sides = as_compared(before, after)
    rivals = tuple({models.name: models for models in (after, before, *built_in)}.values())
    return page(
        request,
        "compare.html",
        form=Form(old=before.name, new=after.name, machine=machine and machine_id(service, machine)),
        difference=difference,
        compared=[service.workspace.show(models.name) for models in (after, before)],
        on_machine=_on_machine(service, machine, after, before, rivals),
        rivals=[models.name for models in rivals],
        point_errors=point_errors(store, after, rivals) or point_errors(store, before, rivals),
        plots=[
            service.gallery.show(both_curves(name, change, *sides, named_for(name, after.name, before.name)))
            for name, change in difference["correlations"].items()
            if change["old"] or change["new"]
        ],
        row_changes=row_changes(store, service.datasets, before.name, after.name),
        designs=_designs(service, before, after),
        **offered,
    )


@router.get("/compare/designs")
def designs(request: Request, service: Served, old: str, new: str) -> Response:
    """The part that the comparison follows, and the page on which to wait without JavaScript."""
    found = _designs(service, service.versions.models(old), service.versions.models(new))
    return page(request, "compare_designs.html", designs=found)


def _designs(service: Service, old: ModelSet, new: ModelSet) -> dict[str, Any]:
    cases = distinct_cases(service.root)
    sides = old.name, old.fingerprint, new.name, new.fingerprint
    futures = service.background.ask(
        {(*sides, case): partial(design_change, service.root, case, old.name, new.name) for case in cases}
    )
    sized = [
        {"name": case.name, "changes": [], "error": FAILED} if future.exception() else future.result()
        for case, future in zip(cases, futures, strict=True)
        if future.done() and not future.cancelled()
    ]
    address = url("/compare/designs", old=old.name, new=new.name) if len(sized) < len(cases) else None
    return {"old": old.name, "new": new.name, "sized": sized, "count": len(cases), "pending": address}


def _on_machine(
    service: Service, machine: str, new: ModelSet, old: ModelSet, rivals: tuple[ModelSet, ...]
) -> dict[str, Any] | None:
    """Both maps of the chosen machine, or of the versions' own, and the errors on its readings."""
    store = service.versions
    rigs = [*tested_rigs(store, new), *tested_rigs(store, old)]
    if not machine and not rigs:
        return None
    text = service.machine_text(machine, None) if machine else text_as_tested(rigs[0].machine)
    maps, problems = {}, []
    duty: Duty | None = None
    readings = speeds = None
    for models in dict.fromkeys((new, old)):
        try:
            # The second map takes the first one's inlet state and speeds, whatever its own test had.
            if duty is None:
                own = duty_of(store, text, "machine", models.name, Changes(), is_map=True)
                readings, speeds = readings_and_speeds(service, own)
            else:
                own = Duty(duty.machine, models.name, models, False, [])
            maps[models.name] = with_derived(prediction(store, own, speeds, intervals=duty is None).columns)
            duty, speeds = duty or own, np.unique(maps[models.name]["speed"]).tolist()
        except InputError as error:
            problems.append(f"{models.name} gives no map of this machine. {error}")
    if duty is None:
        return {"name": None, "problems": problems}
    if readings is None:
        readings = readings_and_speeds(service, Duty(duty.machine, old.name, old, False, []))[0]
    first = next(iter(maps.values()))
    flow, *results = usual_axes(duty.machine, first)
    axes = Axes(flow, tuple(name for name in results if has(first, name)))
    name = named_for(duty.machine.name, "maps", *maps)
    owner = new if rig_of(store, new, duty.machine) else old
    return {
        "name": duty.machine.name,
        "problems": problems,
        "plot": service.gallery.show(overlaid_maps(maps, axes, name, readings) if axes.ys else None),
        "inlet": [
            axes.texts(key, first[key][:1])[0] for key in ("inlet_total_pressure", "inlet_total_temperature")
        ],
        "scores": reading_errors(store, owner, duty.machine.model_dump_json(), rivals),
        "owner": owner.name,
        "has_geometry": bool(duty.machine.stages),
        "seen_by": [models.name for models in rivals if duty.machine.fingerprint in models.machines],
    }
