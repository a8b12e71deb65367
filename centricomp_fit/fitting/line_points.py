"""The capacity of each throat, from the ends of whole speed lines."""

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ModelSet
from centricomp_fit.fitting.data import Points
from centricomp_fit.fitting.readings import CHOKE_BAND, Rig
from centricomp_fit.fitting.reduction import choking_throat, highest_flow, point_table
from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.train import TrainFlow

FULL = 0.93  # mechanisms explain a steep end below this loading, so it is no sign of a full throat
PASSED = 1.002  # a throat's capacity is at least this over any flow that it has passed


def throats_of(flow: TrainFlow) -> list[tuple[str, Array, Array, dict[str, Array]]]:
    """Each throat's capacity by name, its loading, that capacity's value, and its inputs."""
    throats = []
    for stage in flow.stages:
        uses, elements = stage.passage.uses, stage.passage.stage.elements
        for name, element in (("impeller_choke", elements[0]), ("diffuser_choke", elements[2])):
            if name in uses:
                loading = uses[f"{element}_loss"].inputs["throat_loading"]
                throats.append((name, loading, uses[name].value, stage.passage.common))
    return throats


def limit_points(rig: Rig, models: ModelSet) -> Points:
    """Throat capacity from each line's highest flow.

    A choked line gives the capacity of its fullest throat. A line that is not choked, yet passes
    more than a throat is thought to, shows that the capacity is at least that.
    """
    flow = Compressor(rig.machine, models).run(rig.conditions)
    throats = throats_of(flow)
    top, choked = highest_flow(rig), rig.columns["choked"]
    fullest = choking_throat(
        np.array([loading / capacity for _, loading, capacity, _ in throats]), top & choked
    )
    found: dict[str, list[pd.DataFrame]] = {}
    for index, (name, loading, capacity, inputs) in enumerate(throats):
        at_choke = choked & (fullest == index) & (loading > FULL * models.has_mechanisms)
        value = np.where(at_choke, loading, loading * (1 + CHOKE_BAND))
        table = point_table(rig, {"tip_mach_number": inputs["tip_mach_number"]}, value)
        found.setdefault(name, []).append(
            table[
                top & at_choke
                | ~at_choke & (top | (loading == loading.max())) & (loading * PASSED > capacity)
            ]
        )
    return {name: table for name, parts in found.items() if len(table := pd.concat(parts))}
