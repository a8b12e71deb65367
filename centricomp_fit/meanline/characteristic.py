"""A machine known only by its curves: head and efficiency over flow coefficient and tip Mach number.

The curves' ends drift with the Mach number, so the flow coefficient enters as a position between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ModelSet
from centricomp_fit.correlations.correlation import Z90
from centricomp_fit.errors import InputError
from centricomp_fit.gas import State
from centricomp_fit.machine import Machine
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.overall import Overall, outlet_of
from centricomp_fit.meanline.predict import MAP_POINTS, STATUSES, Prediction

CURVES = ("head_characteristic", "efficiency_characteristic")
ENDS = ("lowest_flow", "highest_flow")
CHOKE_MARGIN = 1.05  # curves seldom end at choke itself: this much past their end is still given, flagged
VOLUME_RATIO_LIMIT = 0.05  # the departure from the tested volume ratio at which similarity is poor


@dataclass
class CurveFlow(Overall):
    inputs: dict[str, Array]
    ends: tuple[Array, Array]
    tip_speed: Array
    inlet: State
    outlet: State
    polytropic_head: Array
    isentropic_head: Array
    work: Array


def has_curves(models: ModelSet) -> bool:
    return all(name in models.correlations for name in (*CURVES, *ENDS))


def curve_inputs(
    models: ModelSet, flow_coefficient: Array, tip_mach_number: Array
) -> tuple[dict[str, Array], tuple[Array, Array]]:
    """The inputs of the characteristics, and the flow coefficients at both ends of the line."""
    inputs = {"flow_coefficient": flow_coefficient, "tip_mach_number": tip_mach_number}
    low, high = (models[name](inputs) + 0 * tip_mach_number for name in ENDS)
    high = np.maximum(high, 1.01 * low)
    return inputs | {"line_position": (flow_coefficient - low) / (high - low)}, (low, high)


def _require_curves(machine: Machine, models: ModelSet) -> None:
    if not has_curves(models):
        raise InputError(
            f'The machine "{machine.name}" has no geometry, and {models.name} has no characteristics. '
            "Ingest its head and efficiency curves, refit, and name that family with --models."
        )


def run_curves(machine: Machine, models: ModelSet, points: Conditions) -> CurveFlow:
    _require_curves(machine, models)
    gas, r2 = machine.gas.build(points.water_mole_fraction), machine.exit_diameter / 2
    inlet, u2 = gas.at_pt(points.inlet_total_pressure, points.inlet_total_temperature), points.speed * r2
    inputs, ends = curve_inputs(
        models, points.mass_flow / (inlet.density * u2 * np.pi * r2**2), u2 / inlet.sound_speed
    )
    head = models["head_characteristic"](inputs) * u2**2
    work = head / models["efficiency_characteristic"](inputs)
    outlet = outlet_of(gas, inlet, work, head)
    ideal = gas.at_ps(outlet.pressure, inlet.entropy).enthalpy - inlet.enthalpy
    return CurveFlow(inputs, ends, u2, inlet, outlet, head, ideal, work)


def curve_variances(machine: Machine, models: ModelSet, flow: CurveFlow) -> dict[str, tuple[Array, Array]]:
    """Of the head as a share of itself, and of the efficiency: from the fit, and from the scatter.

    Characteristics belong to the machine that they were fitted to, whatever gas it now runs on.
    """
    uncertainty = models.for_machine(machine.fingerprint).uncertainty
    scatter = (uncertainty.scatter.log_head, uncertainty.scatter.efficiency) if uncertainty else (0.0, 0.0)
    head, efficiency = (
        np.nan_to_num(np.asarray(models[name].variance(flow.inputs), float)) for name in CURVES
    )
    return {
        "head": (head / (flow.polytropic_head / flow.tip_speed**2) ** 2, scatter[0] ** 2 + 0 * flow.work),
        "efficiency": (efficiency, scatter[1] ** 2 + 0 * flow.work),
    }


def predict_curves(
    machine: Machine, models: ModelSet, points: Conditions, *, intervals: bool = True
) -> Prediction:
    gas = machine.gas.build(points.water_mole_fraction)
    gas.check(points.inlet_total_pressure, points.inlet_total_temperature, "the inlet")
    flow = run_curves(machine, models, points)
    phi, (low, high) = flow.inputs["flow_coefficient"], flow.ends
    choked = phi > CHOKE_MARGIN * high
    gas.check(flow.outlet.pressure[~choked], flow.outlet.temperature[~choked], "the outlet")
    results = flow.columns(points.mass_flow, flow.tip_speed)
    if intervals:
        half = {
            name: Z90 * np.sqrt(sum(parts)) for name, parts in curve_variances(machine, models, flow).items()
        }
        for side, sign in (("low", -1), ("high", 1)):
            results[f"pressure_ratio_{side}"] = flow.pressure_ratio ** (1 + sign * half["head"])
            for name in ("isentropic_efficiency", "polytropic_efficiency"):
                results[f"{name}_{side}"] = results[name] + sign * half["efficiency"]
    dissimilar, warnings = _similarity(machine, models, flow, ~choked)
    outside = dissimilar | models[CURVES[0]].outside(flow.inputs) | models[CURVES[1]].outside(flow.inputs)
    columns = points.columns() | {
        "volume_flow": points.mass_flow / flow.inlet.density,
        "flow_coefficient": phi,
        "tip_mach_number": flow.inputs["tip_mach_number"],
        "status": STATUSES[np.select([choked, phi < low * (1 - 1e-9), outside], [3, 2, 1], 0)],
    }
    columns |= {name: np.where(choked, np.nan, values) for name, values in results.items()}
    columns |= {
        "choke_mass_flow": points.mass_flow * CHOKE_MARGIN * high / phi,
        "surge_mass_flow": points.mass_flow * low / phi,
        "outside_range": np.where(outside & ~choked, " ".join(CURVES), "").astype(object),
    }
    return Prediction(models.name, columns, warnings)


def _similarity(
    machine: Machine, models: ModelSet, flow: CurveFlow, passing: Array
) -> tuple[Array, list[str]]:
    """Where the duty is unlike the test, and why."""
    mach, warnings = flow.inputs["tip_mach_number"], []
    if (tested := models.machines.get(machine.fingerprint)) is None:
        warnings.append(
            f"{models.name} was fitted at another tip diameter: the curves are scaled without correction."
        )
        tested = next(iter(models.machines.values()), None)
    if tested is None or tested.tip_mach_range is None or tested.isentropic_exponent is None:
        return np.False_, warnings
    low, high = tested.tip_mach_range
    off_speed = passing & ((mach < 0.98 * low) | (mach > 1.02 * high))
    if off_speed.any():
        warnings.append(
            f"Similarity is poor at {off_speed.sum()} points: the tip Mach number is outside the "
            f"tested {low:.2f} to {high:.2f}."
        )
    now, then = (
        _log_volume_ratio(flow, k) for k in (flow.inlet.isentropic_exponent, tested.isentropic_exponent)
    )
    off_gas = passing & (np.abs(now - then) > VOLUME_RATIO_LIMIT)
    if off_gas.any():
        warnings.append(
            f"Similarity is poor at {off_gas.sum()} points: with this gas the volume ratio differs from "
            f"the test's by up to {100 * np.abs(now - then)[off_gas].max():.0f} %."
        )
    return off_speed | off_gas, warnings


def _log_volume_ratio(flow: CurveFlow, k: Array) -> Array:
    """For a perfect gas with this exponent, at the same coefficients and tip Mach number."""
    rise = np.maximum(k - 1, 1e-3)
    temperature_ratio = 1 + rise * flow.work / flow.inlet.sound_speed**2
    return np.log(temperature_ratio) * (flow.polytropic_efficiency * (1 + rise) / rise - 1)


def curve_map(
    machine: Machine, models: ModelSet, speeds: Sequence[float] | None, *, intervals: bool = True
) -> Prediction:
    """Speed lines from end to end, by default over the tested tip Mach numbers."""
    _require_curves(machine, models)
    design, r2 = machine.design, machine.exit_diameter / 2
    gas = machine.gas.build()
    gas.check(design.inlet_total_pressure, design.inlet_total_temperature, "the inlet")
    inlet = gas.at_pt(design.inlet_total_pressure, design.inlet_total_temperature)
    tested = np.unique(np.linspace(*models[ENDS[0]].range["tip_mach_number"], 5)) * inlet.sound_speed / r2
    speed = np.asarray(tested if speeds is None else speeds, float)[:, None]
    _, (low, high) = curve_inputs(models, 0.0, speed * r2 / inlet.sound_speed)
    flows = (low + np.linspace(0, 1, MAP_POINTS) * (high - low)) * inlet.density * speed * np.pi * r2**3
    duty = design.model_dump() | {"speed": np.repeat(speed, MAP_POINTS), "mass_flow": flows.ravel()}
    return predict_curves(machine, models, Conditions.of(duty), intervals=intervals)
