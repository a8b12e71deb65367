"""Flange-to-flange results. For an uncooled compression, any two measures give all the others."""

from collections.abc import Mapping

import numpy as np

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.gas import Gas, State, log_mean
from centricomp_fit.meanline.stage import polytropic_head

STEPS = 12
COMPLETED = (
    "pressure_ratio",
    "polytropic_head",
    "isentropic_head",
    "isentropic_efficiency",
    "polytropic_efficiency",
    "power",
    "outlet_total_temperature",
)


class Overall:
    """What a solved machine gives from flange to flange, whether by its elements or by its curves."""

    inlet: State
    outlet: State
    work: Array
    polytropic_head: Array
    isentropic_head: Array

    @property
    def pressure_ratio(self) -> Array:
        return self.outlet.pressure / self.inlet.pressure

    @property
    def polytropic_efficiency(self) -> Array:
        return self.polytropic_head / self.work

    @property
    def isentropic_efficiency(self) -> Array:
        return self.isentropic_head / self.work

    def columns(self, mass_flow: Array, tip_speed: Array) -> dict[str, Array]:
        return {
            "pressure_ratio": self.pressure_ratio,
            "isentropic_efficiency": self.isentropic_efficiency,
            "polytropic_efficiency": self.polytropic_efficiency,
            "outlet_total_pressure": self.outlet.pressure,
            "outlet_total_temperature": self.outlet.temperature,
            "polytropic_head": self.polytropic_head,
            "power": self.work * mass_flow,
            "head_coefficient": self.polytropic_head / tip_speed**2,
            "work_input_coefficient": self.work / tip_speed**2,
        }


def outlet_of(gas: Gas, inlet: State, work: Array, head: Array) -> State:
    """The outlet after this work and this polytropic head."""
    total, entropy = inlet.enthalpy + work, inlet.entropy
    for _ in range(1 if gas.is_ideal else STEPS):
        entropy = inlet.entropy + (work - head) / log_mean(inlet.temperature, gas.temperature(total, entropy))
    return gas.at_hs(total, entropy)


def complete(gas: Gas, inlet: State, mass_flow: Array, measured: Mapping[str, Array]) -> dict[str, Array]:
    """Work, pressure ratio, both heads and both efficiencies, or NaN where a row does not determine one.

    `measured` has the keys of `COMPLETED`. What was measured is returned unchanged.
    """
    measured = {**measured, "isentropic_head": _ideal_head(gas, inlet, measured)}
    found = _completed(gas, inlet, mass_flow, measured)
    hot, work = measured["outlet_total_temperature"], found["work"]
    paired = np.isfinite(first_known(*(measured[name] for name in COMPLETED[1:5])))
    rows = np.isnan(found["pressure_ratio"]) & np.isfinite(first_known(work, hot)) & paired
    if not rows.any():
        return found
    # These have no pressure yet. A real gas's work follows from its outlet temperature only with one.
    ratio = np.ones(len(rows))
    for _ in range(1 if gas.is_ideal else 3 * STEPS):
        rise = (
            gas.at_pt(inlet.pressure * ratio, first_known(hot, inlet.temperature)).enthalpy - inlet.enthalpy
        )
        trial = first_known(work, np.where(rows, np.maximum(rise, 1.0), np.nan))
        ideal_head = np.where(rows, trial * measured["isentropic_efficiency"], measured["isentropic_head"])
        given = {"power": trial * mass_flow, "isentropic_head": ideal_head}
        given["outlet_total_temperature"] = np.where(rows, np.nan, hot)
        found = _completed(gas, inlet, mass_flow, {**measured, **given})
        before, ratio = ratio, np.where(rows, first_known(found["pressure_ratio"], 1.0), 1.0)
        if np.abs(ratio / before - 1).max() < 1e-8:
            break
    return found


def _ideal_head(gas: Gas, inlet: State, m: Mapping[str, Array]) -> Array:
    """The isentropic head, also where a row has only a polytropic head and an isentropic efficiency."""
    rows = np.isnan(first_known(m["isentropic_head"], m["pressure_ratio"]))
    rows &= np.isfinite(m["polytropic_head"] + m["isentropic_efficiency"])
    head, efficiency = (np.where(rows, m[name], 1.0) for name in ("polytropic_head", "isentropic_efficiency"))
    ideal = head
    for _ in range(STEPS if rows.any() else 0):
        ideal = (
            gas.at_ps(outlet_of(gas, inlet, ideal / efficiency, head).pressure, inlet.entropy).enthalpy
            - inlet.enthalpy
        )
    return np.where(rows, ideal, m["isentropic_head"])


def _completed(gas: Gas, inlet: State, mass_flow: Array, m: Mapping[str, Array]) -> dict[str, Array]:
    def where_known(result: Array, *given: Array) -> Array:
        return np.where(np.isnan(sum(given)), np.nan, result)

    # Gases take finite values only, so unknown rows go through as the inlet state and are blanked after.
    from_head = gas.at_hs(inlet.enthalpy + first_known(m["isentropic_head"], 0.0), inlet.entropy).pressure
    ratio = first_known(m["pressure_ratio"], where_known(from_head / inlet.pressure, m["isentropic_head"]))
    pressure = inlet.pressure * first_known(ratio, 1.0)
    ideal_head = where_known(gas.at_ps(pressure, inlet.entropy).enthalpy - inlet.enthalpy, ratio)
    hot, head, efficiency = m["outlet_total_temperature"], m["polytropic_head"], m["polytropic_efficiency"]
    rise = gas.at_pt(pressure, first_known(hot, inlet.temperature)).enthalpy - inlet.enthalpy
    work = first_known(
        ideal_head / m["isentropic_efficiency"],
        head / efficiency,
        where_known(rise, hot, 0.0 if gas.is_ideal else ratio),
        m["power"] / mass_flow,
    )
    trial = first_known(ideal_head, 1.0)
    for _ in range(STEPS if np.isnan(work).any() else 0):
        reached = polytropic_head(inlet, gas.at_ph(pressure, inlet.enthalpy + trial))
        trial = first_known(where_known(reached / efficiency, ratio), trial)
    work = first_known(work, where_known(trial, ratio, efficiency))
    reached = polytropic_head(inlet, gas.at_ph(pressure, inlet.enthalpy + first_known(work, 0.0)))
    head = first_known(head, where_known(reached, ratio, work), work * efficiency)
    outlet = outlet_of(gas, inlet, first_known(work, 0.0), first_known(where_known(head, work), 0.0))
    ratio = first_known(ratio, where_known(outlet.pressure / inlet.pressure, work, head))
    ideal_head = where_known(
        gas.at_ps(inlet.pressure * first_known(ratio, 1.0), inlet.entropy).enthalpy - inlet.enthalpy, ratio
    )
    return {
        "work": work,
        "pressure_ratio": ratio,
        "polytropic_head": head,
        "isentropic_head": first_known(m["isentropic_head"], ideal_head),
        "isentropic_efficiency": first_known(m["isentropic_efficiency"], ideal_head / work),
        "polytropic_efficiency": first_known(efficiency, head / work),
    }
