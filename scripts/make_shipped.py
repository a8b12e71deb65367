"""Regenerate what the project ships from outside data: the starter points, `general`, and the README's plot.

    python -m scripts.make_shipped starter
    python -m scripts.make_shipped general
    python -m scripts.make_shipped picture

`general` gains a version; its released versions stay as they are.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from centricomp_fit import Workspace
from centricomp_fit.correlations import INPUTS, PUBLISHED, SLOTS
from centricomp_fit.machine import parse_machine
from centricomp_fit.reporting.rig_figures import RigPlots
from centricomp_fit.store.version_format import sealed_text
from centricomp_fit.store.versions import SHIPPED, VersionStore
from scripts.outside_data import ROOT, ingest, ingest_pool

STANDARD_PRESSURE, INNER = 101325.0, "diffuser_inlet_total_pressure [kPa]"
SYNTHETIC = {  # the span of each correlation's points, and the scatter added to its published equation
    "volute_loss": (0.5, 1.5, 0.006),
    "return_channel_loss": (-10, 20, 0.012),
    "work_input_target_covered": (0.01, 0.2, 0.003),
    "head_target_covered": (0.01, 0.2, 0.003),
    "work_input_target_open": (0.01, 0.2, 0.003),
    "head_target_open": (0.01, 0.2, 0.003),
}


def write(table: pd.DataFrame, path: Path) -> None:
    units = {name: f"{name} [{INPUTS[name].unit}]" for name in table if name in INPUTS and INPUTS[name].unit}
    path.parent.mkdir(parents=True, exist_ok=True)
    table.rename(columns=units).to_csv(path, index=False, float_format="%.5g", lineterminator="\n")


def starter(workspace: Workspace) -> None:
    for rig, build in (("vaned", "vaned"), ("td00", "vaneless")):
        stored = pd.DataFrame(workspace.dataset(ingest(workspace, rig, build))["points"])
        workspace.refit(build, report=False)
        readings = pd.DataFrame(workspace.evidence(build)["machines"][0]["readings"])
        readings["line"] = readings["line"].str.split(", ").str[-1]
        names = ["line", "flow_coefficient", "tip_mach_number", "head_coefficient", "polytropic_efficiency"]
        corrected = (
            stored["diffuser_inlet_total_pressure"] / stored["inlet_total_pressure"] * STANDARD_PRESSURE
        )
        readings[INNER] = corrected / 1000
        names.append(INNER)
        write(
            readings.sort_values(["line", "flow_coefficient"])[names],
            ROOT / "data/hecc" / build / "performance.csv",
        )
        for name, found in workspace.reduce(build)["correlations"].items():
            if name.endswith("_choke"):  # the choked performance points give these again
                continue
            points = pd.DataFrame(found["points"])
            points["group"] = points["group"].str.split(", ").str[-1]
            points = points.sort_values(["group", SLOTS[name].inputs[0]]).drop(columns=["dataset", "row"])
            write(
                points.rename(columns={"value": SLOTS[name].output}),
                ROOT / "data/hecc" / build / f"{name}.csv",
            )
    random = np.random.default_rng(0)
    for name, (low, high, scatter) in SYNTHETIC.items():
        slot, x = SLOTS[name], np.linspace(low, high, 20)
        values = PUBLISHED[name].at(**{slot.inputs[0]: x}) + random.normal(0, scatter, len(x))
        write(
            pd.DataFrame({slot.inputs[0]: x, slot.output: values}),
            ROOT / "data/synthetic" / f"synthetic-{name}.csv",
        )


def general(workspace: Workspace) -> None:
    ingest_pool(workspace)
    workspace.refit("pool", report=False)
    pooled, evidence = VersionStore(workspace.path).get("pool"), workspace.evidence("pool")
    number = len(VersionStore(workspace.path).numbers("general")) + 1
    # The error figures are the project's own. The readings behind them are not, and are not shipped.
    version = pooled.model_copy(update={"family": "general", "number": number})
    folder = SHIPPED / "general" / f"v{number:04d}"
    folder.mkdir(parents=True)
    (folder / "model.json").write_text(sealed_text(version.model_dump(mode="json")), encoding="utf-8")
    (folder / "evidence.json").write_text(
        sealed_text({"machines": [], "points": evidence["points"]}), encoding="utf-8"
    )


def picture(workspace: Workspace) -> None:
    workspace.init()
    workspace.refit("hecc-vaned", report=False)
    store = VersionStore(workspace.path)
    version, (tested,) = store.get("hecc-vaned"), workspace.evidence("hecc-vaned")["machines"]
    plots = RigPlots(parse_machine(tested["file"]), tested["readings"])
    before = (store.parent(version), f"NASA HECC: readings, and {version.lineage.parent} unfitted")
    figure = plots.map_figure([before, (version.models, "the same readings, and the refit")])
    figure.set_size_inches(10, 5.6)
    figure.savefig(ROOT / "docs/images/hecc-map.png", dpi=110)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"starter": starter, "general": general, "picture": picture}[sys.argv[1]](Workspace(scratch))
