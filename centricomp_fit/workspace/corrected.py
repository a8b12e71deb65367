"""A dataset's readings at one inlet state, and a version's speed lines through them."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError
from centricomp_fit.fitting.readings import prepare
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Conditions
from centricomp_fit.meanline.predict import map_shares
from centricomp_fit.meanline.similarity import design_inlet
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.units import STANDARD_DAY
from centricomp_fit.workspace.duty import Duty
from centricomp_fit.workspace.predictions import prediction
from centricomp_fit.workspace.tested import line_speeds, similar_points

LINE_POINTS = 40


@dataclass(frozen=True)
class Corrected:
    """The machine's design point has the inlet state. `lines` is None if the version cannot give them."""

    machine: Machine
    readings: dict[str, Array]
    speeds: list[float]
    lines: dict[str, Array] | None


def corrected(store: VersionStore, machine: Machine, rows: pd.DataFrame, version: str | None) -> Corrected:
    """Air in a machine with geometry goes to the standard day, and anything else to its median inlet."""
    is_standard = machine.gas.is_air and machine.stages
    state = STANDARD_DAY if is_standard else {name: float(rows[name].median()) for name in STANDARD_DAY}
    machine = machine.model_copy(update={"design": machine.design.model_copy(update=state)})
    table = prepare(machine, [rows.assign(dataset="")]).table
    readings = similar_points(machine, design_inlet(machine)[1], table)
    work = table["work"].to_numpy() * (readings["speed"] / table["speed"].to_numpy()) ** 2
    readings["power"] = work * readings["mass_flow"]
    readings |= {name: table[name].to_numpy() for name in ("line", "choked")}
    used = table["excluded"].isna().to_numpy() | table["excluded"].notna().all()
    kept = {name: values[used] for name, values in readings.items()}
    speeds, lines = line_speeds(kept), None
    if version:
        with suppress(InputError):  # such as a version without curves, for a machine without geometry
            lines = _lines(store, Duty(machine, version, store.models(version), False, []), speeds, kept)
    return Corrected(machine, readings, speeds, lines)


def _lines(
    store: VersionStore, duty: Duty, speeds: list[float], readings: dict[str, Array]
) -> dict[str, Array]:
    """From each line's lowest reading to its highest, or to choke if that comes first."""
    ends = pd.DataFrame(prediction(store, duty, speeds, intervals=False).columns).groupby("speed")[
        "mass_flow"
    ]
    choke = ends.max().reindex(speeds).to_numpy()
    nearest = np.abs(readings["speed"][:, None] - speeds).argmin(axis=1)
    flows = pd.Series(readings["mass_flow"]).groupby(nearest).agg(["min", "max"]).reindex(range(len(speeds)))
    high = np.fmin(1.02 * flows["max"].to_numpy(), choke)
    low = np.fmin(flows["min"].to_numpy(), 0.95 * high)
    at = {
        "speed": np.repeat(speeds, LINE_POINTS),
        "mass_flow": (low[:, None] + map_shares(LINE_POINTS) * (high - low)[:, None]).ravel(),
    }
    points = Conditions.of(duty.machine.design.model_dump() | at)
    return prediction(
        store, duty, points[np.isfinite(points.mass_flow)], intervals=False, detail=True
    ).columns
