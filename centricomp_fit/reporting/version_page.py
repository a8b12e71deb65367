"""The page of one version."""

from typing import Any

from centricomp_fit.correlations import ModelSet
from centricomp_fit.machine import parse_machine
from centricomp_fit.reporting.figures import embed
from centricomp_fit.reporting.fit_figures import correlation_figure
from centricomp_fit.reporting.pages import render
from centricomp_fit.reporting.rig_figures import RigPlots
from centricomp_fit.results.versions import VersionDetails


def parent_of(models: ModelSet, fitted: set[str]) -> ModelSet:
    """What a version was fitted from: the base of each fitted correlation, and all the others."""
    before = {name: c.base if name in fitted else c for name, c in models.correlations.items()}
    return ModelSet("parent", {name: c for name, c in before.items() if c})


def version_page(version: VersionDetails, models: ModelSet, evidence: dict[str, Any]) -> str:
    """`version` is what `Workspace.show` gives."""
    curves = {}
    for name, described in version["correlations"].items():
        unusual = {
            (entry["dataset"], entry["row"])
            for entry in version["validation"]["unusual"]
            if entry["of"] == name
        }
        figure = correlation_figure(models.shown[name], evidence["points"].get(name), unusual)
        curves[name] = embed(
            figure, f"{described['title']}: the points, the fit, the published curve and the residuals"
        )
    rigs, parent = [], parent_of(models, set(version["correlations"]))
    for entry in evidence["machines"]:
        plots = RigPlots(machine := parse_machine(entry["file"]), entry["readings"])
        titles = (f"before: {version['parent']}", f"after: {version['version']}")
        rig: dict[str, Any] = {"name": machine.name, "inlet": plots.inlet_state, "losses": None}
        rig["map"] = embed(
            plots.map_figure(parent, models, titles), f"The measured and predicted map of {machine.name}"
        )
        if machine.stages:
            figure, rig["speed"] = plots.loss_figure(models)
            rig["losses"] = embed(figure, "The efficiency that each element loses along one speed line")
        rigs.append(rig)
    return render("version.html", version=version, curves=curves, rigs=rigs)
