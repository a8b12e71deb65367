"""The page of one version."""

from typing import Any

from centricomp_fit.correlations import ModelSet
from centricomp_fit.correlations.sums import is_sum
from centricomp_fit.machine import parse_machine
from centricomp_fit.reporting.figures import embed
from centricomp_fit.reporting.fit_figures import correlation_figure
from centricomp_fit.reporting.pages import render
from centricomp_fit.reporting.rig_figures import RigPlots
from centricomp_fit.results.versions import VersionDetails


def version_page(
    version: VersionDetails, models: ModelSet, parent: ModelSet | None, evidence: dict[str, Any]
) -> str:
    """`version` is what `Workspace.show` gives. `parent` is None if it can no longer be read."""
    curves = {}
    for name, described in version["correlations"].items():
        if is_sum(models.shown[name]):
            continue
        unusual = {
            (entry["dataset"], entry["row"])
            for entry in version["validation"]["unusual"]
            if entry["of"] == name
        }
        figure = correlation_figure(models.shown[name], evidence["points"].get(name), unusual)
        curves[name] = embed(
            figure, f"{described['title']}: the points, the fit, the published curve and the residuals"
        )
    rigs, before = [], [(parent, f"before: {version['parent']}")] if parent else []
    versions = [*before, (models, f"after: {version['version']}")]
    for entry in evidence["machines"]:
        plots = RigPlots(machine := parse_machine(entry["file"]), entry["readings"])
        rig: dict[str, Any] = {"name": machine.name, "inlet": plots.inlet_state, "losses": None}
        rig["map"] = embed(plots.map_figure(versions), f"The measured and predicted map of {machine.name}")
        if machine.stages:
            figure, rig["speed"] = plots.loss_figure(models)
            rig["losses"] = embed(figure, "The efficiency that is lost in each element along one speed line")
        rigs.append(rig)
    return render("version.html", version=version, curves=curves, rigs=rigs)
