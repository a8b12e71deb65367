"""The errors of several versions on the data of one of them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from centricomp_fit.correlations import ModelSet
from centricomp_fit.correlations.sums import is_sum
from centricomp_fit.errors import InputError
from centricomp_fit.fitting.groups import rms
from centricomp_fit.fitting.misses import errors
from centricomp_fit.fitting.readings import Rig, prepare
from centricomp_fit.fitting.scores import QUANTITIES
from centricomp_fit.machine import Machine
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.units import STANDARD_DAY
from centricomp_fit.workspace.tested import MOST_READINGS, rig_of, similar_points


@dataclass(frozen=True)
class Scores:
    """RMS errors by version and quantity, on `count` readings or points. None if nothing is predicted."""

    count: int
    errors: dict[str, dict[str, float | None]]


@lru_cache(maxsize=32)
def reading_errors(
    store: VersionStore, owner: ModelSet, machine: str, rivals: tuple[ModelSet, ...]
) -> Scores | None:
    """On the readings that `owner` has of a machine, given as JSON, but for the choked ones. As fractions."""
    if (stored := rig_of(store, owner, Machine.model_validate_json(machine))) is None:
        return None
    table = stored.table[~stored.table["choked"]]
    if not len(table):
        return None
    rig, found = _as_measured(stored.machine, table[:: len(table) // MOST_READINGS + 1]), {}
    for models in rivals:
        try:
            own = errors(rig, models)
        except InputError:
            own = {}
        found[models.name] = {name: rms(own[name]) if own else None for name in QUANTITIES}
    return Scores(len(rig), found)


def _as_measured(machine: Machine, table: pd.DataFrame) -> Rig:
    """The evidence has each reading's inlet state and similarity numbers, and the rest follows from those."""
    inlet = machine.gas.build().at_pt(*(table[name].to_numpy(float) for name in STANDARD_DAY))
    rows = pd.DataFrame(similar_points(machine, inlet, table))
    return prepare(machine, [rows.assign(dataset=table["dataset"].to_numpy(), row=table["row"].to_numpy())])


def point_errors(store: VersionStore, owner: ModelSet, rivals: tuple[ModelSet, ...]) -> dict[str, Scores]:
    """On the points that `owner` was given of each correlation. A sum of mechanisms needs a machine."""
    try:
        points = store.evidence(version := store.get(owner.name))["points"]
    except InputError:
        return {}
    found, given = {}, [used.name for used in version.lineage.datasets if used.kind != "readings"]
    for name, columns in points.items():
        table = pd.DataFrame(columns)
        if "dataset" not in table or not len(table := table[table["dataset"].isin(given)]):
            continue
        known = table.select_dtypes("number").dropna(axis="columns")
        scores: dict[str, dict[str, float | None]] = {}
        for models in rivals:
            error, one = None, models.shown.get(name)
            if one and not is_sum(one):
                inputs = one.completed({key: known[key].to_numpy() for key in known})
                error = rms(np.asarray(one(inputs) - table["value"]))
            scores[models.name] = {"value": error}
        found[name] = Scores(len(table), scores)
    return found
