"""The inverse of a prediction: from pressures and work back to loss coefficients and slip."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.gas import log_mean
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.elements import Use
from centricomp_fit.meanline.stage import passage_of
from centricomp_fit.meanline.stations import Station, solve_continuity, station

STEPS = 40


@dataclass(frozen=True)
class Reduction:
    """Inputs and values by correlation. Where `solved` is false, no subsonic flow gives the reading.

    `spanned` has each of the two losses together with that of the element behind it.
    """

    points: dict[str, Use]
    spanned: dict[str, Array]
    solved: Array


def reduce(
    compressor: Compressor,
    conditions: Conditions,
    work: Array,
    diffuser_inlet_pressure: Array,
    outlet_pressure: Array,
) -> Reduction:
    """Reduce readings of a single stage. Both pressures are total, and the work is in J/kg.

    Two planes give two losses, which go to the impeller and the diffuser. The initial vaneless
    section and the exit element lose what the compressor's correlations say: nothing, where those two
    cover them. Each throat's value is its loading, which at choke is its capacity.
    """
    (model,) = compressor.stages
    gas, g = compressor.gas(conditions), model.geometry
    inlet = gas.at_pt(conditions.inlet_total_pressure, conditions.inlet_total_temperature)
    passage = passage_of(model, gas, inlet, conditions.mass_flow, conditions.speed)
    total = inlet.enthalpy + work
    outlet, s3 = gas.at_ph(outlet_pressure, total), gas.at_ph(diffuser_inlet_pressure, total).entropy
    mean_temperature = log_mean(inlet.temperature, outlet.temperature)

    _, one, _ = passage.inlet_stations(mean_temperature)
    impeller = passage.impeller_inputs(one)
    wheel_at, turning = passage.wheel(one, impeller), (work + one.u * one.cu) / passage.u2

    def impeller_exit(s2: Array) -> Station:
        def trial(cm2: Array) -> Station:
            cu2 = turning
            for _ in range(STEPS):  # the parasitic work depends a little on the swirl
                cu2, before = turning - wheel_at(cm2, cu2).parasitic.head / passage.u2, cu2
                if np.all(np.abs(cu2 - before) < 1e-11):
                    break
            return station(gas, total, s2, cm2, cu2, passage.u2)

        return solve_continuity(passage.impeller_flow / g.area2, trial, gas.at_hs(total, s2))

    two = _upstream_of_loss(s3, impeller_exit, lambda at: passage.entry_loss(at).head / mean_temperature)
    wheel = wheel_at(two.cm, two.cu)
    three = passage.diffuser_inlet(two, s3, passage.entry_loss(two))
    diffuser = passage.diffuser_inputs(three)
    expected = passage.diffuser_loss(three, diffuser)
    s4 = outlet.entropy
    if model.stage.exit and model.stage.exit.type not in model.covered:
        s4 = _upstream_of_loss(
            outlet.entropy,
            lambda entropy: passage.diffuser_exit(three, entropy, expected),
            lambda at: passage.exit_loss(at).head / mean_temperature,
        ).static.entropy

    impeller_head = (two.static.entropy - one.static.entropy) * mean_temperature - wheel.parasitic.head
    slip = two.cu / passage.ideal_swirl(two.cm, wheel.distortion)
    found = {
        "impeller_loss": (impeller, impeller_head / one.relative_kinetic_energy),
        LOSS_SLOTS[model.stage.elements[2]]: (diffuser, (s4 - s3) * mean_temperature / three.kinetic_energy),
        "slip_factor": (passage.slip_inputs(two.cm, wheel.distortion), slip),
        "impeller_choke": ({}, impeller["throat_loading"]),
    }
    if "throat_loading" in diffuser:
        found["diffuser_choke"] = ({}, diffuser["throat_loading"])
    points = {name: Use(passage.common | inputs, value) for name, (inputs, value) in found.items()}
    entry = (s3 - two.static.entropy) * mean_temperature
    spanned = {
        "impeller_loss": (impeller_head + entry) / one.relative_kinetic_energy,
        LOSS_SLOTS[model.stage.elements[2]]: (outlet.entropy - s3) * mean_temperature / three.kinetic_energy,
    }
    return Reduction(points, spanned, ~(one.choked | two.choked | three.choked))


def _upstream_of_loss(
    entropy_after: Array, station_at: Callable[[Array], Station], entropy_rise: Callable[[Station], Array]
) -> Station:
    """The station ahead of a known loss that depends on that station."""
    entropy = entropy_after
    for _ in range(STEPS):
        found = station_at(entropy)
        entropy, before = entropy_after - entropy_rise(found), entropy
        if np.all((np.abs(entropy - before) < 1e-10) | found.choked):
            break
    return found
