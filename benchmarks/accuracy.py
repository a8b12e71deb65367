"""Errors on the public test data, against the experimenters' own values.

    python -m benchmarks.accuracy [FOLDER]

No fit here has seen the readings that it is scored on, and no parent the impeller. FOLDER keeps the parents.
"""

import sys
import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.pool import parent_without, pool_data, pool_workspace
from centricomp_fit import Workspace
from centricomp_fit.correlations import PHYSICAL, PUBLISHED, ModelSet
from centricomp_fit.fitting.data import FamilyData
from centricomp_fit.fitting.family import FamilyFit
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.machine import load_machine
from centricomp_fit.meanline import Compressor, predict
from centricomp_fit.meanline.limits import find_limits
from centricomp_fit.store.versions import VersionStore
from scripts.outside_data import DATA, FLOW, IMPELLERS, RIGS, SPEED, measurements

QUANTITIES = ("pressure_ratio", "isentropic_efficiency")
RELATIVES = [
    ("td00", "vaned"),
    ("vaned", "td00"),
    ("nasa-bru-4in", "nasa-bru-6in"),
    ("eckardt-a", "eckardt-b"),
]


def errors(build: str, models: ModelSet, readings: pd.DataFrame) -> pd.DataFrame:
    """Of the scored readings, in % and points, and whether the interval held each. Choked ones have none."""
    machine, readings = load_machine(RIGS[build].machine), readings[readings["scored"]]
    found = predict(Compressor(machine, models), read_conditions(readings, machine)).columns
    result = {"no_value": found["status"] == "choke"}
    for name in QUANTITIES:
        measured = np.asarray(readings.get(name, np.nan), float)
        result[name] = 100 * (found[name] - measured) / (measured if name == "pressure_ratio" else 1)
        held = (found.get(f"{name}_low", 0) <= measured) & (measured <= found.get(f"{name}_high", 0))
        result[f"{name}_held"] = np.where(np.isnan(result[name]), np.nan, held)
    return pd.DataFrame(result)


def rms(found: pd.DataFrame) -> np.ndarray:
    return np.sqrt((found[list(QUANTITIES)] ** 2).mean()).to_numpy()


def refit(rig: Rig, parent: ModelSet) -> ModelSet:
    return FamilyFit(FamilyData([rig], {}), parent, Recipe(), final=False).models()


def lines_left_out(rig: Rig, parent: ModelSet) -> Iterator[tuple[Rig, ModelSet]]:
    for line in rig.table["line"].unique():
        yield rig[rig.table["line"] == line], refit(rig[rig.table["line"] != line], parent)


def by_line(build: str, rig: Rig, folds: list[tuple[Rig, ModelSet]]) -> pd.DataFrame:
    readings = measurements(build)
    own = rig.table[rig.table["dataset"] == build].set_axis(readings.index)
    assert np.allclose(own["mass_flow"], readings[FLOW]), "the rows are in the file's order"
    return pd.concat(
        errors(build, models, readings[own["line"] == out.table["line"].iloc[0]]) for out, models in folds
    )


def surge_errors(rig: Rig, models: ModelSet) -> np.ndarray:
    """At the marked readings, in % of their line's highest flow."""
    highest, marked = rig.table.groupby("line")["mass_flow"].transform("max"), rig.table["surge"]
    if not marked.any():
        return np.zeros(0)
    found = find_limits(Compressor(rig.machine, models), rig[marked].conditions).surge_flow
    return (100 * (found - rig.table["mass_flow"][marked]) / highest[marked]).to_numpy()


def reynolds_fall(workspace: Workspace, models: str) -> float:
    """The fall in BRU's peak efficiency at 50,000 rpm, in points, over NASA's series of inlet pressures."""
    series = pd.read_csv(DATA / "machines/nasa-bru-4in/reynolds_series.csv")["inlet_total_pressure [Pa]"]
    peaks = []
    for pressure in (series.max(), series.min()):
        state = {"inlet_total_pressure [Pa]": pressure, "inlet_total_temperature [K]": 300.0}
        line = pd.DataFrame(
            {SPEED: 50000, FLOW: np.linspace(0.22, 0.36, 60) * pressure / series.max()} | state
        )
        found = workspace.predict(RIGS["nasa-bru-4in"].machine, line, models, intervals=False)
        peaks.append(found["isentropic_efficiency"].max())
    return 100 * (peaks[0] - peaks[1])


def row(*cells: object) -> None:
    texts = (
        "{:.2f} / {:.2f}".format(*c).replace("nan", "–") if isinstance(c, np.ndarray) else str(c)
        for c in cells
    )
    print(f"| {' | '.join(texts)} |", flush=True)


def main(folder: str) -> None:
    workspace, tables, surge, parents, rigs = pool_workspace(folder), [], {}, {}, {}
    row("build", "`published`", "`physical`", "impeller left out", "line left out")
    for builds in IMPELLERS:
        parent = VersionStore(workspace.path).models(parent_without(workspace, builds))
        for build in builds:
            (rig,), readings = pool_data(workspace, [build]).rigs, measurements(build)
            folds, parents[build], rigs[build] = list(lines_left_out(rig, parent)), parent, rig
            tables.append([errors(build, models, readings) for models in (PUBLISHED, PHYSICAL, parent)])
            tables[-1].append(by_line(build, rig, folds))
            row(build, *map(rms, tables[-1]))
            if rig.table["surge"].any():
                surge[build] = (
                    surge_errors(rig, parent),
                    np.concatenate([surge_errors(*fold) for fold in folds]),
                )
    row("median", *np.nanmedian([list(map(rms, own)) for own in tables], axis=0))
    pooled = [pd.concat(own) for own in zip(*tables, strict=True)]
    row("readings with no value", *(f"{100 * own['no_value'].mean():.1f} %" for own in pooled))
    print(
        f"Impeller left out: {100 * np.nanmean(pooled[2].filter(like='_held')):.0f} % in their 90 % interval."
    )
    row("surge", "impeller left out", "line left out")
    for build, ways in surge.items():
        row(build, *(f"{np.sqrt(np.mean(way**2)):.1f}" for way in ways))
    row("tested, then predicted", "before", "after")
    for tested, other in RELATIVES:
        before = PHYSICAL if parents[tested] is not parents[other] else parents[tested]
        both = (before, refit(rigs[tested], before))
        row(f"{tested}, {other}", *(rms(errors(other, models, measurements(other))) for models in both))
    for models in ("general", "without-nasa-bru-4in"):
        print(f"BRU's fall in peak efficiency with {models}: {reynolds_fall(workspace, models):.1f} points.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        main(sys.argv[1] if sys.argv[1:] else scratch)
