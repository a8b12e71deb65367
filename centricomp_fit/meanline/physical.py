"""A stage whose losses and work come from mechanisms. This module gives each mechanism its inputs."""

from collections.abc import Callable

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.gas import State
from centricomp_fit.machine import ReturnChannel, Volute
from centricomp_fit.meanline.elements import Inputs, Loss, Passage, Use, Wheel
from centricomp_fit.meanline.geometry import given, sin, tan
from centricomp_fit.meanline.stations import Station
from centricomp_fit.meanline.surfaces import DEFAULT_CONE_AREA_RATIO, Row
from centricomp_fit.meanline.vaneless import density_at, march

DIFFUSER_STEPS = 3
NOMINAL_SLIP = 0.13  # of u₂, for the estimate of w₂ that blockage needs before the slip is known


class PhysicalPassage(Passage):
    """An element's ζ is the sum of its mechanisms and of a tested machine's residual curve.

    Where loss points have replaced that by a plain curve, the curve holds. Friction still slows the swirl.
    """

    def seal_leakage(self) -> Array:
        if self.model.correlations["seal_leakage"].is_fitted:
            return super().seal_leakage()
        gap = 2 * self.surfaces.shroud_radius * self.surfaces.clearance / self.geometry.r2**2
        return self.use("eye_leakage", {"seal_area_ratio": gap})

    def impeller_throat(self) -> Array:
        return self._throat("impeller_throat", self.surfaces.blades)

    def diffuser_throat(self) -> Array:
        return self.surfaces.vanes and self._throat("diffuser_throat", self.surfaces.vanes)

    def wheel(self, one: Station, inputs: Inputs) -> Callable[..., Wheel]:
        impeller, g, s, u2 = self.stage.impeller, self.geometry, self.surfaces, self.u2
        row, is_open, b2 = s.blades, impeller.style == "open", impeller.exit_width
        w1_squared = 2 * one.relative_kinetic_energy
        w1, shroud_ratio = np.sqrt(w1_squared), s.shroud_radius / g.r2
        w1_shroud = np.hypot(one.cm, u2 * shroud_ratio - one.cu)
        viscosity = self.gas.viscosity(one.static)
        best = self._best_incidence("impeller_best_incidence", impeller.inlet_blade_angle, row)
        drawn = inputs["throat_loading"] * self.uses["impeller_throat"].value
        at_inlet = self._uses(
            ("impeller_incidence", "impeller_shock", "impeller_acceleration", "impeller_choking"),
            inputs
            | {
                "excess_incidence": inputs["incidence"] - best,
                "drawn_loading": drawn,
                "metal": row.inlet_metal,
                "shroud_mach_number": w1_shroud / one.static.sound_speed,
            },
        )
        fastest = np.maximum(1.0, _throat_velocity(one.static, w1, drawn) ** 2)
        fixed = {
            "skin_friction": self.use(
                "skin_friction",
                _wall(one.static.density * w1 / viscosity, row.hydraulic_diameter, row.roughness),
            ),
            "length_ratio": row.length / row.hydraulic_diameter,
            "clearance_ratio": s.clearance / b2 * is_open,
            "tip_speed_ratio": u2 / w1,
            "disc_reynolds_number": one.static.density * u2 * g.r2 / viscosity,
            "disc_faces": 1.0 if is_open else 2 - shroud_ratio**5,
        }
        solidity = g.effective_blades / np.pi * (1 - shroud_ratio) + 2 * shroud_ratio
        leak_drive = 4 * g.area1 * one.cm / (b2 * g.effective_blades * (g.r2 - s.shroud_radius) * u2)
        loading = 4 * np.pi * g.r2 * u2 / (g.effective_blades * row.length * w1)
        residual = self._residual("impeller", inputs)
        self.turned = 1 - self.use("tip_unloading", fixed) if is_open else 1.0
        loss_names = ("impeller_loading", "impeller_mixing", *(("impeller_clearance",) if is_open else ()))

        def at(cm2: Array, cu2: Array = None) -> Wheel:
            density_ratio = one.cm * g.area1 / (cm2 * g.area2)
            following = np.hypot(cm2, cm2 / tan(impeller.exit_blade_angle) + NOMINAL_SLIP * u2)
            flow = fixed | {"deceleration": w1_shroud / following}
            distortion = self._distortion(flow)
            cu2 = self.exit_swirl(cm2, distortion) if cu2 is None else cu2
            swirl, work = np.maximum(cu2 / u2, 0.0), np.maximum((u2 * cu2 - one.u * one.cu) / (u2 * u2), 0.0)
            w2_squared = cm2 * cm2 + (u2 - cu2) ** 2
            diffusion = 1 + (0.75 * work * u2 / solidity - np.sqrt(w2_squared)) / w1_shroud
            flow |= {
                "tip_distortion": distortion,
                "swirl": swirl,
                "swirl_ratio": swirl * u2 / cm2,
                "blade_work": work,
                "vane_loading": work * loading,
                "diffusion_factor": np.maximum(diffusion, 0.0),
                "meridional_velocity": cm2 / w1,
                "mean_square_velocity": (fastest + w2_squared / w1_squared) / 2,
                "leak_drive": leak_drive / (1 + density_ratio),
                "mean_flow_coefficient": 2 * self.common["flow_coefficient"] / (1 + density_ratio),
            }
            parts = self._uses(("impeller_friction", *loss_names), flow) | at_inlet
            loss = self._summed("impeller", inputs, parts, residual, one.relative_kinetic_energy)
            return Wheel(cu2, distortion, loss, self._parasitic(flow))

        return at

    def ideal_swirl(self, cm2: Array, distortion: Array) -> Array:
        return self.turned * super().ideal_swirl(cm2, distortion)

    def entry_loss(self, two: Station) -> Loss:
        g, s, b2 = self.geometry, self.surfaces, self.stage.impeller.exit_width
        speed = np.sqrt(2 * two.kinetic_energy)
        smooth = self._friction(two, 2 * g.b3, s.wall_roughness)
        self.wall_friction = self.use("vaneless_friction", {"skin_friction": smooth})
        space = march(two, self.mass_flow, self.wall_friction, (g.r2, g.r3), (b2, g.b3), g.r3 - g.r2, 1)
        flow = {"width_ratio": g.b3 / b2, "meridional_velocity": two.cm / speed}
        parts = {"vaneless_entry_friction": space.head / two.kinetic_energy}
        parts |= self._uses(("vaneless_entry_expansion",), flow)
        return self._element("vaneless_entry", self.vaneless_inputs(two), parts, two, space.swirl_kept)

    def diffuser_loss(self, three: Station, inputs: Inputs) -> Loss:
        g, row, element = self.geometry, self.surfaces.vanes, self.stage.elements[2]
        speed = np.sqrt(2 * three.kinetic_energy)
        if row is None:
            space = march(
                three,
                self.mass_flow,
                self.wall_friction,
                (g.r3, g.r4),
                (g.b3, g.b4),
                g.r4 - g.r3,
                DIFFUSER_STEPS,
            )
            flow = {
                "velocity_ratio": np.hypot(space.cm, space.cu) / speed,
                "width_ratio": g.b4 / g.b3,
                "meridional_velocity": three.cm / speed,
            }
            parts = {"vaneless_diffuser_friction": space.head / three.kinetic_energy}
            parts |= self._uses(("vaneless_diffusion",), flow)
            return self._element(element, inputs, parts, three, space.swirl_kept)
        vane_angle = self.stage.diffuser.inlet_vane_angle
        best_angle = np.maximum(
            vane_angle - self._best_incidence("vane_best_incidence", vane_angle, row), 2.0
        )
        throat = _throat_velocity(three.static, speed, inputs["throat_loading"])
        leaving = self.mass_flow / (density_at(three, 0.0) * g.area4 * sin(g.exit_flow_angle) * speed)
        flow = inputs | self._channel(three, row, throat, leaving)
        flow |= {
            "incidence_ratio": three.cm / speed / sin(best_angle),
            "divergence_angle": row.divergence_angle,
            "metal": row.inlet_metal,
        }
        names = ("vane_friction", "vane_incidence", "vane_diffusion", "vane_acceleration", "vane_choking")
        parts = self._uses(names, flow)
        return self._element(element, inputs, parts, three)

    def exit_loss(self, four: Station) -> Loss:
        last = self.stage.exit
        assert last is not None
        if not self.model.correlations[LOSS_SLOTS[last.type]].form.is_physical:
            return super().exit_loss(four)
        return self._volute(last, four) if isinstance(last, Volute) else self._return_channel(last, four)

    def _volute(self, volute: Volute, four: Station) -> Loss:
        g, speed = self.geometry, np.sqrt(2 * four.kinetic_energy)
        assumed = float(volute.design_flow_angle is None)
        tangent = g.volute_tangent * self.use("volute_throat", {"assumed": assumed})
        diameter = np.sqrt(4 / np.pi * g.area4 * tangent)
        scroll = four.cm / tangent / speed
        flow = {
            "meridional_velocity": four.cm / speed,
            "swirl": four.cu / speed,
            "throat_velocity": scroll,
            "cone_area_ratio": given(volute.cone_area_ratio, DEFAULT_CONE_AREA_RATIO),
            "skin_friction": self._friction(four, diameter, self.surfaces.exit_roughness),
            "length_ratio": np.pi * (g.r4 / diameter + 0.5),
            "mean_square_velocity": np.minimum(scroll, 4.0) ** 2,
        }
        parts = self._uses(("volute_friction", "volute_meridional", "volute_swirl", "volute_cone"), flow)
        inputs = {"mach_number": four.mach_number, "tangent_ratio": self.tangent_ratio(four)}
        return self._element("volute", inputs, parts, four)

    def _return_channel(self, channel: ReturnChannel, four: Station) -> Loss:
        g, s, speed = self.geometry, self.surfaces, np.sqrt(2 * four.kinetic_energy)
        row = s.return_vanes
        assert row is not None
        bend = march(
            four, self.mass_flow, self.wall_friction, (g.r4, g.r5), (g.b4, g.b5), np.pi * (g.b4 + g.b5) / 2, 1
        )
        incidence = channel.inlet_vane_angle - np.degrees(np.arctan2(bend.cm, bend.cu))
        eye = self.mass_flow / (density_at(four, 0.0) * g.eye_area)
        turning = g.r5 * bend.cu - s.r6 * eye / tan(channel.exit_vane_angle)
        flow = self._channel(four, row, np.hypot(bend.cm, bend.cu) / speed, eye / speed) | {
            "meridional_velocity": np.hypot(four.cm, eye) / speed,
            "excess_incidence": incidence,
            "vane_loading": 4 * np.pi * turning / (row.count * row.length * speed),
        }
        parts = self._uses(("return_friction", "return_bend", "return_incidence", "return_turning"), flow)
        parts["return_crossover_friction"] = bend.head / four.kinetic_energy
        inputs = {"mach_number": four.mach_number, "incidence": incidence}
        return self._element("return_channel", inputs, parts, four)

    def _uses(self, names: tuple[str, ...], inputs: Inputs) -> dict[str, Array]:
        return {name: self.use(name, inputs) for name in names}

    def _throat(self, name: str, row: Row) -> Array:
        return row.throat * self.use(name, {"assumed": row.assumed})

    def _best_incidence(self, name: str, angle: Array, row: Row) -> Array:
        return self.use(
            name, {"blade_angle": angle, "throat_angle": row.throat_angle, "assumed": row.assumed}
        )

    def _friction(self, at: Station, diameter: Array, roughness: Array) -> Array:
        per_length = at.static.density * np.sqrt(2 * at.kinetic_energy) / self.gas.viscosity(at.static)
        return self.model.correlations["skin_friction"](_wall(per_length, diameter, roughness))

    def _channel(self, at: Station, row: Row, entering: Array, leaving: Array) -> Inputs:
        return {
            "skin_friction": self._friction(at, row.hydraulic_diameter, row.roughness),
            "length_ratio": row.length / row.hydraulic_diameter,
            "mean_square_velocity": (entering * entering + leaving * leaving) / 2,
            "throat_velocity": entering,
            "velocity_ratio": leaving,
        }

    def _distortion(self, flow: Inputs) -> Array:
        if self.model.correlations["tip_distortion"].is_fitted:
            return self.curve_distortion()
        wake = np.minimum(self.use("exit_blockage", flow), 0.8)
        return (1 + wake + wake * wake) / self.surfaces.blades.exit_opening

    def _parasitic(self, flow: Inputs) -> Loss:
        if self.model.correlations["parasitic_work"].is_fitted:
            return Loss(self.use("parasitic_work"), self.u2 * self.u2)
        parts = self._uses(("disc_friction", "recirculation"), flow)
        if self.impeller_flow is not self.mass_flow:
            parts["eye_leakage"] = (self.impeller_flow / self.mass_flow - 1) * flow["blade_work"]
        return Loss(sum(parts.values(), self.shifts.get("parasitic_work", 0.0)), self.u2 * self.u2, parts)

    def _residual(self, element: str, inputs: Inputs) -> Array:
        name = LOSS_SLOTS[element]
        correlation = self.model.correlations[name]
        if not correlation.form.is_physical:
            return None
        return correlation.unbounded(self.common | inputs) + self.shifts.get(name, 0.0)

    def _element(
        self, element: str, inputs: Inputs, parts: dict[str, Array], at: Station, swirl_kept: Array = 1.0
    ) -> Loss:
        loss = self._summed(element, inputs, parts, self._residual(element, inputs), at.kinetic_energy)
        loss.swirl_kept = swirl_kept
        return loss

    def _summed(
        self, element: str, inputs: Inputs, parts: dict[str, Array], residual: Array, reference: Array
    ) -> Loss:
        """The first of the parts is the friction. A residual may take away the others, but not that."""
        if residual is None or element in self.model.covered:
            return self.loss(element, inputs, reference)
        friction, *others = parts.values()
        rest = sum(others)
        residual = np.maximum(residual, -rest)
        total = friction + rest + residual
        self.uses[LOSS_SLOTS[element]] = Use(self.common | inputs, total)
        return Loss(total, reference, parts | {f"{element}_residual": residual})


def _wall(reynolds_per_length: Array, diameter: Array, roughness: Array) -> Inputs:
    return {"reynolds_number": reynolds_per_length * diameter, "relative_roughness": roughness / diameter}


def _throat_velocity(static: State, speed: Array, loading: Array) -> Array:
    """Over the speed ahead of the throat. The series inverts the flow function without its cusp at choke."""
    k, q = static.isentropic_exponent, np.minimum(loading, 1.1)
    sonic, cube = np.sqrt((2 * static.sound_speed**2 + (k - 1) * speed * speed) / (k + 1)), q * q * q
    return sonic / speed * (0.634 * q + 0.12 * cube + 0.16 * (cube * cube) ** 2)
