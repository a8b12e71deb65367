"""Loss, slip and choke points from readings that have a diffuser-inlet pressure."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLOTS, ModelSet
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.reduce import reduce

NEARLY_AS_FULL = 0.95  # a throat's capacity drifts with speed by a few percent


def reducible(rig: Rig) -> Rig:
    """The readings that give both spans of a single stage."""
    known = rig.table[["diffuser_inlet_total_pressure", "pressure_ratio", "work"]].notna().all(axis=1)
    single = len(rig.machine.stages) == 1 and not rig.machine.stages[0].intercooler
    return rig[known & single]


def spans(rigs: Iterable[Rig]) -> dict[str, tuple[str, ...]]:
    """The elements on each side of the diffuser inlet, by the correlation that stands for them all.

    Where the machines differ behind the diffuser, its correlation stands for the diffuser alone.
    """
    found: dict[str, set[tuple[str, ...]]] = {}
    for rig in rigs:
        if len(reducible(rig)):
            elements = rig.machine.stages[0].elements
            for span in (elements[:2], elements[2:]):
                found.setdefault(LOSS_SLOTS[span[0]], set()).add(span)
    return {name: max(own) if len(own) == 1 and len(max(own)) > 1 else () for name, own in found.items()}


def covering(models: ModelSet, covers: dict[str, tuple[str, ...]]) -> ModelSet:
    """The models, with these correlations standing for whole spans."""
    changed = {name: models[name].model_copy(update={"covers": span}) for name, span in covers.items()}
    return replace(models, correlations={**models.correlations, **changed})


def reduced_points(
    rig: Rig, parent: ModelSet, covers: dict[str, tuple[str, ...]], summed: Collection[str] = ()
) -> dict[str, pd.DataFrame]:
    """Points by correlation. Choked readings give one point of throat capacity a line, and no loss.

    The `summed` losses hold their whole span too, while its second element keeps its own mechanisms.
    """
    rig = reducible(rig)
    if not len(rig):
        return {}
    m = rig.columns
    compressor = Compressor(rig.machine, covering(parent, covers))
    outlet_pressure = m["pressure_ratio"] * m["inlet_total_pressure"]
    found = reduce(compressor, rig.conditions, m["work"], m["diffuser_inlet_total_pressure"], outlet_pressure)
    throats = [name for name in found.points if name.endswith("_choke")]
    at_choke = m["choked"] & highest_flow(rig)
    fullest = choking_throat(np.array([found.points[name].value for name in throats]), at_choke)
    tables = {}
    for name, use in found.points.items():
        rows = at_choke & (fullest == throats.index(name)) if name in throats else ~m["choked"]
        inputs = {key: use.inputs[key] for key in SLOTS[name].inputs}
        table = point_table(rig, inputs, found.spanned[name] if name in summed else use.value)[
            rows & found.solved
        ]
        if len(table):
            tables[name] = table
    return tables


def choking_throat(fullness: Array, at_choke: Array) -> Array:
    """Which throat chokes at each reading, given how full each is, as (throat, reading).

    It is the fullest, unless the throat that chokes most lines is nearly as full here as there.
    """
    fullest = np.argmax(fullness, axis=0)
    if not at_choke.any():
        return fullest
    usual = np.bincount(fullest[at_choke]).argmax()
    capacity = fullness[usual, at_choke & (fullest == usual)].min()
    return np.where(fullness[usual] > NEARLY_AS_FULL * capacity, usual, fullest)


def highest_flow(rig: Rig) -> Array:
    """Where a reading has the highest flow of its line."""
    flow = rig.table["corrected_flow"]
    return (flow == flow.groupby(rig.table["line"]).transform("max")).to_numpy()


def point_table(rig: Rig, inputs: dict[str, Array], value: Array) -> pd.DataFrame:
    """Loss points that keep the dataset, row and line of the readings that they came from."""
    lineage = {name: rig.columns[name] for name in ("dataset", "row", "campaign", "origin", "trust")}
    place = {
        "group": rig.columns["group"],
        "machine": rig.machine.fingerprint,
        "uncertainty": np.nan,
        "derived": True,
        "blocked": False,
    }
    return pd.DataFrame(inputs | {"value": value} | lineage | place)
