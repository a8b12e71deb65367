"""How often the gate holds a biased campaign, and how often a true one, on public test data.

    python -m benchmarks.gate [--splits 3] [--seed 0]

Each rig's readings are split in two, and the first part is fitted. The second, as measured, goes
through a whole refit. The biases are synthetic. Each is put into the second part and given to the
test for a systematic miss alone, and on a rig's first split the flow errors also go through a refit.
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from centricomp_fit import Workspace
from centricomp_fit.fitting.bias import find_bias
from centricomp_fit.fitting.readings import prepare
from centricomp_fit.machine import Machine, machine_to_toml, parse_machine
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.stored_data import machines_in
from scripts.outside_data import RIGS, ingest, measurements

UNITS = {
    "speed": "rad/s",
    "mass_flow": "kg/s",
    "inlet_total_pressure": "Pa",
    "inlet_total_temperature": "K",
    "diffuser_inlet_total_pressure": "Pa",
}
TESTED = ("vaned", "td00", "metal-inlet", "eckardt-o", "eckardt-a")  # with readings enough to halve
BIASES = [
    (cause, sign * size)
    for cause, size in (("flow", 0.04), ("flow", 0.02), ("work", 0.02), ("efficiency", 0.02), ("speed", 0.01))
    for sign in (1, -1)
]
Trial = dict[str, object]  # `case`, `rig`, `campaign`, `held`, and for a bias whether it was `named`


def readings(rig: str) -> tuple[Machine, pd.DataFrame]:
    """The machine, and its readings in SI with pressure ratio and efficiency."""
    machine = parse_machine(RIGS[rig].machine.read_text(), rig)
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        stored = pd.DataFrame(workspace.dataset(ingest(workspace, rig, "rig"))["points"])
    wanted = [*UNITS, "water_mole_fraction", "pressure_ratio", "isentropic_efficiency"]
    return machine, prepare(machine, [stored]).table.filter(wanted).dropna(axis=1, how="all")


def store(workspace: Workspace, machine: Machine, table: pd.DataFrame, campaign: str | None = None) -> None:
    (described := workspace.path / "machine.toml").write_text(machine_to_toml(machine))
    headers = {name: f"{name} [{unit}]" for name, unit in UNITS.items()}
    table.rename(columns=headers).to_csv(file := workspace.path / "part.csv", index=False)
    workspace.ingest(file, family="rig", machine=described, campaign=campaign)


def halves(rig: str, seed: int) -> np.ndarray:
    """Which readings are new: a random half of each speed line."""
    lines = measurements(rig)["line"].sample(frac=1, random_state=seed)
    return (lines.groupby(lines).cumcount() % 2 == 1).sort_index().to_numpy()


def biased(table: pd.DataFrame, cause: str, size: float) -> pd.DataFrame:
    """The readings with one channel off by this share. Air is taken as a perfect gas."""
    table, factor = table.copy(), 1 + size
    if cause in ("flow", "speed"):
        table["mass_flow" if cause == "flow" else "speed"] *= factor
    elif cause == "work":
        table["isentropic_efficiency"] /= factor
    else:
        table["isentropic_efficiency"] *= factor
        table["pressure_ratio"] = (1 + factor * (table["pressure_ratio"] ** (1 / 3.5) - 1)) ** 3.5
    return table


def refit_holds(fitted: Workspace, machine: Machine, table: pd.DataFrame, campaign: str | None) -> bool:
    """Whether these readings, added to a copy of the workspace, make only a candidate."""
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(shutil.copytree(fitted.path, folder, dirs_exist_ok=True))
        store(workspace, machine, table, campaign)
        return not workspace.refit("rig", report=False)["current"]


def first_version(folder: str, machine: Machine, table: pd.DataFrame) -> Workspace:
    (workspace := Workspace(folder)).init(empty=True)
    (workspace.path / "pipelines" / "rig.toml").write_text('parent = "physical"')
    store(workspace, machine, table)
    workspace.promote(workspace.refit("rig", report=False)["version"])
    return workspace


def bias_trials(fitted: Workspace, machine: Machine, table: pd.DataFrame) -> Iterator[Trial]:
    versions = VersionStore(fitted.path)
    version = versions.get("rig")
    tested = machines_in(versions.evidence(version))
    yield {
        "campaign": "true, bias test",
        "held": bool(find_bias(prepare(machine, [table]), version.models, tested)),
    }
    for cause, size in BIASES:
        if cause in ("flow", "speed") or "isentropic_efficiency" in table:
            found = find_bias(prepare(machine, [biased(table, cause, size)]), version.models, tested)
            named = next(iter(found.sizes)) == cause if found else None
            yield {"campaign": f"{cause} {100 * abs(size):g} %", "held": bool(found), "named": named}


def rig_trials(rig: str, machine: Machine, table: pd.DataFrame, seeds: range) -> Iterator[Trial]:
    lines = measurements(rig)["line"].to_numpy()
    splits = [("halves", machine, table, halves(rig, seed)) for seed in seeds]
    splits += [("a new end line", machine, table, lines == end) for end in (lines.min(), lines.max())]
    if "diffuser_inlet_total_pressure" in table:  # Eckardt's rows have one value each: too little for curves
        bare = Machine(gas=machine.gas, tip_diameter=machine.exit_diameter)
        overall = table.drop(columns="diffuser_inlet_total_pressure")
        splits += [("halves, no geometry", bare, overall, halves(rig, seed)) for seed in seeds]
    for number, (case, described, rows, new) in enumerate(splits):
        parts, label = {case: rows[new]}, "second" if number % 2 else None
        if case == "halves":
            ratios = rows[new].drop(
                columns=["isentropic_efficiency", "diffuser_inlet_total_pressure"], errors="ignore"
            )
            parts["halves, pressure ratio only"] = ratios.dropna(subset="pressure_ratio")
        with tempfile.TemporaryDirectory() as folder:
            fitted = first_version(folder, described, rows[~new])
            for name, part in parts.items():
                about = {"case": name, "rig": rig}
                yield about | {"campaign": "true, refit", "held": refit_holds(fitted, described, part, label)}
                yield from (about | trial for trial in bias_trials(fitted, described, part))
            for size, own in ((0.04, None), (-0.04, "second")) if number == 0 else ():
                held = refit_holds(fitted, described, biased(rows[new], "flow", size), own)
                yield {"case": case, "rig": rig, "campaign": "flow 4 %, refit", "held": held}


def pair_trials(rigs: dict[str, tuple[Machine, pd.DataFrame]]) -> Iterator[Trial]:
    """One whole rig after another. HECC's two vaneless tests are of one machine."""
    for first, second in pairwise(rigs):
        with tempfile.TemporaryDirectory() as folder:
            held = refit_holds(first_version(folder, *rigs[first]), *rigs[second], second)
        case = "another test" if RIGS[first].machine == RIGS[second].machine else "another machine"
        yield {"case": case, "rig": f"{first}, {second}", "campaign": "true, refit", "held": held}


def counts(trials: pd.DataFrame, of: str, by: str) -> str:
    """A Markdown table, with a row for each kind of campaign."""
    groups = trials.dropna(subset=of).groupby(["campaign", by], sort=False)[of]
    cells = (
        groups.agg(lambda own: f"{own.sum():d} of {len(own)}").unstack(sort=False).fillna("").reset_index()
    )
    rows = [list(cells), ["---"] * cells.shape[1], *cells.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0, help="of the first split")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.splits)
    rigs = {rig: readings(rig) for rig in TESTED}
    found = [trial for rig, both in rigs.items() for trial in rig_trials(rig, *both, seeds)]
    trials = pd.DataFrame([*found, *pair_trials(rigs)])
    print("Held\n\n" + counts(trials, "held", "case"))
    print("\nHeld, of the halves\n\n" + counts(trials[trials["case"] == "halves"], "held", "rig"))
    print("\nThe right cause named first, of those held\n\n" + counts(trials, "named", "case"))
    print("\nTrue campaigns held\n")
    for trial in trials[trials["held"] & (trials["campaign"] == "true, refit")].itertuples():
        print(f"- {trial.case}: {trial.rig}")


if __name__ == "__main__":
    main()
