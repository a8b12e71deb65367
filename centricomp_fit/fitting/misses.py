"""How far a solved machine is from its readings, in whatever terms each reading was measured."""

from collections.abc import Sequence

import numpy as np

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.correlations import ModelSet
from centricomp_fit.fitting.readings import Rig
from centricomp_fit.meanline import Compressor
from centricomp_fit.meanline.characteristic import curve_variances, has_curves, run_curves
from centricomp_fit.meanline.intervals import variances
from centricomp_fit.meanline.overall import Overall
from centricomp_fit.meanline.train import TrainFlow

TYPICAL_EFFICIENCY = 0.8  # turns a share of work into points of efficiency
INNER = ("diffuser_inlet_total_pressure", "impeller_exit_static_pressure")


def head_scale(rig: Rig) -> Array:
    """ln PR, which turns a miss in ln PR into a share of the head. It is kept clear of zero."""
    return np.fmax(np.log(rig.columns["pressure_ratio"]), 0.3 * rig.columns["tip_mach_number"] ** 2)


def misses(flow: Overall, rig: Rig) -> list[Array]:
    """Predicted less measured: the head as a share of itself, and the efficiency. NaN where not measured."""
    m = rig.columns
    head = first_known(
        np.log(flow.pressure_ratio / m["pressure_ratio"]) / head_scale(rig),
        flow.polytropic_head / m["polytropic_head"] - 1,
        flow.isentropic_head / m["isentropic_head"] - 1,
    )
    efficiency = first_known(
        flow.isentropic_efficiency - m["isentropic_efficiency"],
        flow.polytropic_efficiency - m["polytropic_efficiency"],
        TYPICAL_EFFICIENCY * (1 - flow.work / m["work"]),
    )
    hot = m["outlet_total_temperature"]
    if isinstance(flow, TrainFlow) and (np.isnan(efficiency) & ~np.isnan(hot)).any():
        last = flow.stages[-1]
        rise = np.maximum(last.outlet.temperature - last.inlet.temperature, 1.0)
        efficiency = first_known(efficiency, TYPICAL_EFFICIENCY * (hot - flow.outlet.temperature) / rise)
    return [head, efficiency]


def inner_misses(flow: TrainFlow, rig: Rig, names: Sequence[str]) -> list[Array]:
    """Likewise for pressures inside a single stage, as shares of the head."""
    return [np.log(getattr(flow.stages[0], name) / rig.columns[name]) / head_scale(rig) for name in names]


def errors(rig: Rig, models: ModelSet) -> dict[str, Array]:
    """Each reading's error in `head`, `efficiency` and `pressure_ratio`.

    NaN if the models lack its curves.
    """
    flow: Overall
    if rig.machine.stages:
        flow = Compressor(rig.machine, models).run(rig.conditions)
    elif has_curves(models):
        flow = run_curves(rig.machine, models, rig.conditions)
    else:
        return dict.fromkeys(("head", "efficiency", "pressure_ratio"), np.full(len(rig), np.nan))
    head, efficiency = misses(flow, rig)
    ratio = flow.pressure_ratio / rig.columns["pressure_ratio"] - 1
    return {"head": head, "efficiency": efficiency, "pressure_ratio": ratio}


def error_variances(rig: Rig, models: ModelSet) -> dict[str, tuple[Array, Array]]:
    """The variance expected of the `head` and `efficiency` errors: from the fit, and from scatter."""
    if not rig.machine.stages:
        return curve_variances(rig.machine, models, run_curves(rig.machine, models, rig.conditions))
    compressor = Compressor(rig.machine, models)
    values, fit, scatter = variances(compressor, compressor.run(rig.conditions))
    return {
        "head": (fit[0] / values[0] ** 2, scatter[0] / values[0] ** 2),
        "efficiency": (fit[1], scatter[1]),
    }
