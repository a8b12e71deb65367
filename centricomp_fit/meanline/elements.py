"""The elements of a stage, in the order of the flow. `run_stage` and `reduce` both step through these."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.gas import Gas, State
from centricomp_fit.machine import ReturnChannel
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.geometry import tan
from centricomp_fit.meanline.stations import Station, choking_flux, solve_continuity, station

Inputs = dict[str, Array]


@dataclass(slots=True)
class Use:
    """One evaluation of a correlation."""

    inputs: Inputs
    value: Array


@dataclass(slots=True)
class Loss:
    """An element loses `coefficient` times `reference`, in J/kg. `parts` has the coefficient by mechanism."""

    coefficient: Array
    reference: Array
    parts: dict[str, Array] = field(default_factory=dict)
    swirl_kept: Array = 1.0  # the share of r·cu that a space without vanes passes on

    @property
    def head(self) -> Array:
        return self.coefficient * self.reference


@dataclass(slots=True)
class Wheel:
    """What the impeller does, at one meridional velocity at its exit."""

    cu2: Array
    distortion: Array
    loss: Loss
    parasitic: Loss


class Passage:
    """One stage at a set of operating points, with a curve for each loss.

    It records each correlation that it uses. `shifts` are added to the values of correlations, which is
    how sensitivities are found.
    """

    def __init__(
        self,
        model: StageModel,
        gas: Gas,
        inlet: State,
        mass_flow: Array,
        speed: Array,
        shifts: Mapping[str, Array] | None = None,
    ) -> None:
        self.model, self.stage, self.geometry = model, model.stage, model.geometry
        self.surfaces = model.surfaces
        self.gas, self.inlet, self.mass_flow = gas, inlet, mass_flow
        self.shifts = shifts or {}
        self.uses: dict[str, Use] = {}
        self.u2 = speed * (self.stage.speed_ratio * self.geometry.r2)
        is_open = self.stage.impeller.style == "open"
        self.common: Inputs = {
            "flow_coefficient": mass_flow / (inlet.density * self.u2 * (np.pi * self.geometry.r2**2)),
            "tip_mach_number": self.u2 / inlet.sound_speed,
            "open_impeller": float(is_open),
        }
        self.impeller_flow = mass_flow if is_open else mass_flow * (1 + self.seal_leakage())

    def use(self, name: str, inputs: Inputs | None = None) -> Array:
        inputs = self.common | (inputs or {})
        value = self.model.correlations[name](inputs)
        if name in self.shifts:
            value = value + self.shifts[name]
        self.uses[name] = Use(inputs, value)
        return value

    def loss(self, element: str, inputs: Inputs, reference: Array) -> Loss:
        covered = element in self.model.covered
        return Loss(0.0 if covered else self.use(LOSS_SLOTS[element], inputs), reference)

    def seal_leakage(self) -> Array:
        return self.use("seal_leakage")

    def impeller_throat(self) -> Array:
        return self.geometry.impeller_throat

    def diffuser_throat(self) -> Array:
        return self.geometry.diffuser_throat

    def curve_distortion(self) -> Array:
        return self.use("tip_distortion", {"passage_distortion": self.geometry.passage_distortion})

    def inlet_stations(self, mean_temperature: Array) -> tuple[Station, Station, Loss]:
        """The eye, the blade inlet, and the loss between them."""
        gas, inlet, g, given = self.gas, self.inlet, self.geometry, self.stage.inlet
        h0, u1, swirl = inlet.enthalpy, self.u2 * (g.r1 / g.r2), tan(given.prewhirl)
        eye = solve_continuity(
            self.mass_flow / g.eye_area, lambda cm: station(gas, h0, inlet.entropy, cm, 0.0), inlet, 0.0
        )
        loss = Loss(given.loss_coefficient, eye.kinetic_energy)
        same_passage = g.area1 is g.eye_area and self.impeller_flow is self.mass_flow
        if same_passage and not np.any(swirl) and not np.any(given.loss_coefficient):
            return eye, Station(eye.static, eye.cm, 0.0, u1, eye.choked), loss
        s1 = inlet.entropy + loss.head / mean_temperature
        blade_inlet = solve_continuity(
            self.impeller_flow / g.area1,
            lambda cm: station(gas, h0, s1, cm, cm * swirl, u1),
            eye.static,
            swirl,
        )
        return eye, blade_inlet, loss

    def impeller_inputs(self, one: Station) -> Inputs:
        capacity = self.impeller_throat() * choking_flux(self.gas, one.static, one.relative_kinetic_energy)
        return {
            "incidence": self.stage.impeller.inlet_blade_angle - one.relative_flow_angle,
            "mach_number": one.relative_mach_number,
            "throat_loading": self.impeller_flow / capacity,
        }

    def wheel(self, one: Station, inputs: Inputs) -> Callable[..., Wheel]:
        """The impeller as a function of cm₂. A reduction also gives it the swirl, in place of slip."""
        loss, distortion = self.loss("impeller", inputs, one.relative_kinetic_energy), self.curve_distortion()
        parasitic = Loss(self.use("parasitic_work"), self.u2 * self.u2)

        def at(cm2: Array, cu2: Array = None) -> Wheel:
            return Wheel(
                self.exit_swirl(cm2, distortion) if cu2 is None else cu2, distortion, loss, parasitic
            )

        return at

    def exit_swirl(self, cm2: Array, distortion: Array) -> Array:
        return self.use("slip_factor", self.slip_inputs(cm2, distortion)) * self.ideal_swirl(cm2, distortion)

    def slip_inputs(self, cm2: Array, distortion: Array) -> Inputs:
        impeller, g = self.stage.impeller, self.geometry
        return {
            "exit_flow_coefficient": distortion * cm2 / self.u2,
            "blades": g.effective_blades,
            "exit_blade_angle": impeller.exit_blade_angle,
            "exit_slope": impeller.exit_slope,
            "diameter_ratio": g.r1 / g.r2,
        }

    def ideal_swirl(self, cm2: Array, distortion: Array) -> Array:
        """The exit swirl without slip: Aungier, eq. 17."""
        return self.u2 - cm2 * distortion / tan(self.stage.impeller.exit_blade_angle)

    def entry_loss(self, two: Station) -> Loss:
        inputs = {} if "vaneless_entry" in self.model.covered else self.vaneless_inputs(two)
        return self.loss("vaneless_entry", inputs, two.kinetic_energy)

    @staticmethod
    def vaneless_inputs(entry: Station) -> Inputs:
        return {"flow_angle": entry.flow_angle, "mach_number": entry.mach_number}

    def diffuser_inlet(self, two: Station, entropy: Array, entry: Loss) -> Station:
        g = self.geometry
        return self._free_vortex(two, entropy, entry.swirl_kept * (g.r2 / g.r3), g.area3)

    def diffuser_inputs(self, three: Station) -> Inputs:
        if (throat := self.diffuser_throat()) is None:
            return self.vaneless_inputs(three)
        capacity = throat * choking_flux(self.gas, three.static, three.kinetic_energy)
        return {
            "incidence": self.stage.diffuser.inlet_vane_angle - three.flow_angle,
            "mach_number": three.mach_number,
            "throat_loading": self.mass_flow / capacity,
        }

    def diffuser_loss(self, three: Station, inputs: Inputs) -> Loss:
        return self.loss(self.stage.elements[2], inputs, three.kinetic_energy)

    def diffuser_exit(self, three: Station, entropy: Array, loss: Loss) -> Station:
        g = self.geometry
        if g.exit_flow_angle is None:
            return self._free_vortex(three, entropy, loss.swirl_kept * (g.r3 / g.r4), g.area4)
        total, swirl = three.total_enthalpy, 1 / tan(g.exit_flow_angle)
        return solve_continuity(
            self.mass_flow / g.area4,
            lambda cm: station(self.gas, total, entropy, cm, cm * swirl),
            three.static,
            swirl,
        )

    def exit_loss(self, four: Station) -> Loss:
        """The volute's or the return channel's: Kalinkevych, steps 55 to 61."""
        last, g = self.stage.exit, self.geometry
        assert last is not None
        inputs = {"mach_number": four.mach_number}
        if isinstance(last, ReturnChannel):
            friction = self.use("crossover_friction", {"width_ratio": g.b5 / g.b4})
            alpha5 = np.degrees(np.arctan2(four.cm * friction * (g.r4 * g.b4) / (g.r5 * g.b5), four.cu))
            inputs["incidence"] = last.inlet_vane_angle - alpha5
        else:
            inputs["tangent_ratio"] = self.tangent_ratio(four)
        return self.loss(last.type, inputs, four.kinetic_energy)

    def tangent_ratio(self, four: Station) -> Array:
        return four.cm / np.maximum(four.cu, 0.01 * four.cm) / self.geometry.volute_tangent

    def _free_vortex(self, upstream: Station, entropy: Array, swirl_ratio: Array, area: Array) -> Station:
        total, cu = upstream.total_enthalpy, upstream.cu * swirl_ratio
        return solve_continuity(
            self.mass_flow / area, lambda cm: station(self.gas, total, entropy, cm, cu), upstream.static, 0.0
        )
