"""Loss and slip points that say where on a machine's map they lie, and so observe its mechanisms."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLOTS
from centricomp_fit.fitting.readings import Rig, prepare
from centricomp_fit.meanline.stage import StageFlow

Spans = Mapping[str, tuple[str, ...]]  # the elements that a loss stands for, where it is more than its own
_PLACE = ["flow_coefficient", "tip_mach_number"]


def is_located(points: pd.DataFrame, rigs: Sequence[Rig]) -> bool:
    """Whether there is one machine of one stage, and every point has its φ and tip Mach number."""
    single = len({rig.machine.fingerprint for rig in rigs}) == 1 and len(rigs[0].machine.stages) == 1
    return single and bool(points.reindex(columns=_PLACE).notna().all(axis=None))


def as_rig(points: Mapping[str, pd.DataFrame], rig: Rig) -> Rig:
    """The points as operating points at the rig's usual inlet state, with a column for each name."""
    state = {name: rig.table[name].median() for name in ("inlet_total_pressure", "inlet_total_temperature")}
    inlet, stage = rig.machine.gas.build().at_pt(*state.values()), rig.machine.stages[0]
    kept = ["dataset", "row", "campaign", "origin", "trust", "uncertainty", *_PLACE]
    table = pd.concat(
        [own[kept].assign(**{name: own["value"], "line": own["group"]}) for name, own in points.items()]
    )
    u2, r2 = table["tip_mach_number"] * inlet.sound_speed, stage.impeller.exit_diameter / 2
    duty = {
        "speed": u2 / (r2 * stage.speed_ratio),
        "mass_flow": table["flow_coefficient"] * inlet.density * u2 * np.pi * r2**2,
    }
    return prepare(rig.machine, [table.assign(**state, **duty)])


def value_of(stage: StageFlow, name: str, spans: Spans) -> Array:
    """Slip, or the ζ of all the elements that a loss stands for."""
    if (element := SLOTS[name].element) is None:
        return stage.passage.uses[name].value
    heads = (stage.losses[own].head for own in spans.get(name) or (element,) if own in stage.losses)
    return sum(heads) / stage.losses[element].reference
