"""Five readings picked by `suggest` against five drawn at random, on each build of the pool.

    python -m benchmarks.suggest [FOLDER]

The parent has never seen the build's impeller. The refit is tested on the other scored readings.
The parents are kept in FOLDER if one is given: empty it when the method changes.
"""

import sys
import tempfile

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.pool import parent_without, pool_workspace
from centricomp_fit import Workspace
from centricomp_fit.correlations import ModelSet
from centricomp_fit.fitting.data import FamilyData
from centricomp_fit.fitting.family import FamilyFit
from centricomp_fit.fitting.readings import prepare
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.machine import Machine, load_machine
from centricomp_fit.meanline import Compressor, predict
from centricomp_fit.store.versions import VersionStore
from scripts.outside_data import FLOW, IMPELLERS, RIGS, measurements

COUNT, DRAWS = 5, 11
RATIO, EFFICIENCY = "pressure_ratio", "isentropic_efficiency"


def with_partners(readings: pd.DataFrame) -> dict[int, list[int]]:
    """Each row with a ratio. One that has no efficiency comes with the nearest of its line."""
    efficiencies, found = readings.dropna(subset=EFFICIENCY), {}
    for index, row in readings.dropna(subset=RATIO).iterrows():
        distance = (efficiencies.loc[efficiencies["line"] == row["line"], FLOW] - row[FLOW]).abs()
        found[index] = [index, distance.idxmin()] if len(distance) and np.isnan(row[EFFICIENCY]) else [index]
    return found


def tested_on_the_rest(
    machine: Machine, parent: ModelSet, readings: pd.DataFrame, rows: set[int]
) -> list[float]:
    """The RMS errors in % and points, and how many of the other readings are called choked."""
    five, rest = readings.loc[sorted(rows)], readings.drop(list(rows)).query("scored")
    table = five[[RATIO, EFFICIENCY]].assign(
        **read_conditions(five, machine).columns(), dataset="five", row=five.index
    )
    fit = FamilyFit(FamilyData([prepare(machine, [table])], {}), parent, Recipe(), final=False)
    found = predict(
        Compressor(machine, fit.models()), read_conditions(rest, machine), intervals=False
    ).columns
    errors = found[RATIO] / rest[RATIO] - 1, found[EFFICIENCY] - rest[EFFICIENCY]
    return [*(100 * np.sqrt((error**2).mean()) for error in errors), (found["status"] == "choke").sum()]


def compare(workspace: Workspace, build: str, parent: str, *, with_ends: bool) -> np.ndarray:
    """The errors of the suggested five, and the medians of those of the random fives.

    `with_ends` also lets both take the highest flows of each line, which are never scored.
    """
    readings, file = measurements(build), RIGS[build].machine
    readings = readings.assign(**{EFFICIENCY: readings.get(EFFICIENCY, np.nan)})
    partners, random = with_partners(readings[readings["scored"] | with_ends]), np.random.default_rng(0)
    among = readings.loc[list(partners)]
    among = among.drop(columns=[RATIO, EFFICIENCY] if readings[EFFICIENCY].notna().any() else EFFICIENCY)
    suggested = workspace.suggest(file, count=COUNT, models=parent, among=among)["points"]
    fives = [among.index[[point["row"] - 2 for point in suggested]]]
    fives += [random.choice(among.index, COUNT, replace=False) for _ in range(DRAWS)]
    machine, models = load_machine(file), VersionStore(workspace.path).models(parent)
    first, *others = (
        tested_on_the_rest(machine, models, readings, {row for one in five for row in partners[one]})
        for five in fives
    )
    return np.array([first, np.median(others, axis=0)])


def show(name: str, results: np.ndarray) -> None:
    cells = (
        f"{ratio:.2f} / {efficiency:.2f}" + f" ({choked:.0f} choked)" * bool(choked)
        for ratio, efficiency, choked in results.reshape(-1, 3)
    )
    print(f"| {name} | {' | '.join(cells)} |".replace("nan", "–"), flush=True)


def main(folder: str) -> None:
    workspace, results = pool_workspace(folder), []
    print("| build | suggested | random | suggested, with ends | random, with ends |\n" + "| --- " * 5 + "|")
    for builds in IMPELLERS:
        parent = parent_without(workspace, builds)
        for build in builds:
            results.append(np.array([compare(workspace, build, parent, with_ends=e) for e in (False, True)]))
            show(build, results[-1])
    show("median", np.nanmedian(results, axis=0))
    sums = np.nansum(np.array(results)[..., :2], axis=-1)
    better = (sums[..., 0] < sums[..., 1]).sum(axis=0)
    print(f"The suggested five miss by less in sum on {better[0]} builds, and with ends on {better[1]}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        main(sys.argv[1] if sys.argv[1:] else scratch)
