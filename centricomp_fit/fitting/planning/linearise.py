"""What is unknown of a machine's map, before its first test and after one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import MECHANISMS
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.fitting.calibration.observations import CHOKED_NOISE, FLOW_NOISE, OVERALL, Observations
from centricomp_fit.fitting.calibration.posterior import EXPECTED_NOISE
from centricomp_fit.fitting.calibration.priors import DEFAULT_FORM
from centricomp_fit.fitting.calibration.unknowns import Unknowns
from centricomp_fit.fitting.misses import head_scale
from centricomp_fit.fitting.planning.choice import Linearised
from centricomp_fit.fitting.readings import CHOKE_BAND, Rig, prepare
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.intervals import loadings, scatter_variances
from centricomp_fit.meanline.sensitivity import STEP
from centricomp_fit.meanline.train import TrainFlow

FEWEST_ON_A_LINE = 3


def is_tested(compressor: Compressor) -> bool:
    """Whether its version was fitted to this very machine, and knows how well."""
    own = compressor.models.machines.get(compressor.machine.fingerprint)
    return bool(own and own.uncertainty and own.uncertainty.correlations)


def linearised(compressor: Compressor, points: Conditions) -> Linearised:
    """Around the prediction. None of the points may be choked."""
    flow = compressor.run(points)
    rig = _expected_readings(compressor, flow)
    scale = np.array([head_scale(rig), np.ones(len(rig))])
    if is_tested(compressor):
        errors = loadings(compressor, flow)[1][:2]
        scatter = np.sqrt(np.reshape(scatter_variances(compressor), (2, 1))) * scale
        noise = np.maximum(scatter, EXPECTED_NOISE * scale)
    else:
        errors, scatter = _prior(compressor, rig) * scale[..., None], EXPECTED_NOISE * scale
        noise = np.hypot(EXPECTED_NOISE, CHOKED_NOISE * _ends_a_line(rig)) * scale
    lower = compressor.run(replace(points, mass_flow=points.mass_flow * (1 - STEP)))
    from_flow = FLOW_NOISE * (_outputs(flow) - _outputs(lower)) / STEP
    return Linearised(errors, np.hypot(noise, from_flow), scatter)


def _ends_a_line(rig: Rig) -> Array:
    """A line's highest flow may lie on its fall into choke, where a reading says little of loss."""
    flow = rig.table["corrected_flow"]
    lines = flow.groupby(rig.table["line"])
    highest = flow > (1 - CHOKE_BAND) * lines.transform("max")
    return (highest & (lines.transform("size") >= FEWEST_ON_A_LINE)).to_numpy()


def _outputs(flow: TrainFlow) -> Array:
    return np.array([np.log(flow.pressure_ratio), flow.isentropic_efficiency])


def _expected_readings(compressor: Compressor, flow: TrainFlow) -> Rig:
    results = {"pressure_ratio": flow.pressure_ratio, "isentropic_efficiency": flow.isentropic_efficiency}
    table = pd.DataFrame(flow.conditions.columns() | results)
    return prepare(compressor.machine, [table.assign(dataset="", row=table.index)])


def _prior(compressor: Compressor, rig: Rig) -> Array:
    """The unknowns of a first refit from these correlations, in head as a share of itself and efficiency."""
    parent = compressor.models
    counted = (e for model in compressor.stages for e in model.stage.elements if e not in model.covered)
    names = ["slip_factor", *dict.fromkeys(LOSS_SLOTS[element] for element in counted)]
    if parent.has_mechanisms:
        names += [name for name in MECHANISMS if name != "skin_friction"]
    unknowns = Unknowns(parent, names, {}, [rig], [])
    observations = Observations([rig], {}, unknowns)
    observations.set_ranges(observations.start)
    rows, _ = observations.linearised(observations.solved(observations.start.values))
    errors = np.zeros((len(OVERALL), len(rig), len(unknowns.forms)))
    for own, output in zip(errors, OVERALL, strict=True):
        found = observations.about["of"] == output
        own[observations.about["row"][found]] = rows.design[found]
    return errors[..., unknowns.forms <= DEFAULT_FORM]
