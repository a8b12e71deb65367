"""Flange-to-flange results. For an uncooled compression, any two measures give all the others."""

from collections.abc import Mapping

import numpy as np

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.gas import Gas, State, log_mean
from centricomp_fit.meanline.stage import polytropic_head

STEPS = 12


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

    `measured` has those but for the work, and `power` and `outlet_total_temperature`. What was
    measured is returned unchanged.
    """
    m = measured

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
