"""What the methods share: the duty with its gas and correlations, and a rotor that is to meet it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.optimize import brentq

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import SLIP_MODELS, ModelSet
from centricomp_fit.errors import InputError
from centricomp_fit.gas import Gas, State
from centricomp_fit.machine import Stage
from centricomp_fit.meanline.binding import bind
from centricomp_fit.meanline.geometry import tan
from centricomp_fit.meanline.stage import StageFlow, passage_of, polytropic_head, run_stage
from centricomp_fit.meanline.stations import Station, choking_flux, solve_continuity, station
from centricomp_fit.sizing.analysis import Analysis
from centricomp_fit.sizing.case import Choices
from centricomp_fit.sizing.practice import SPLITTER_LENGTH
from centricomp_fit.sizing.result import Check, Target, at_most

DEFAULT_FLOW_COEFFICIENT = 0.08  # near the best of Aungier's targets
FIRST_OPENING = 1.1  # of a throat in the first pass with mechanisms, so that its analysis does not choke
Held = TypeVar("Held", bound=Choices)


def root(function: Callable[[float], Array], low: float, high: float, refusal: str) -> float:
    """Where the function crosses zero between two bounds. `refusal` is the message if it does not."""
    if not (low < high and function(low) * function(high) <= 0):
        raise InputError(refusal)
    return float(brentq(function, low, high, xtol=1e-10 * high, disp=False))


def require(check: Check) -> Check:
    """Refuse the duty unless the check passes."""
    if not check.passed:
        raise InputError(str(check))
    return check


def fixed_casing_warnings(choices: Choices, diffuser: str) -> list[str]:
    """For a method that always has this diffuser and a volute."""
    return [
        f'{key} = "{getattr(choices, key)}" is ignored: this method always has "{own}".'
        for key, own in (("diffuser", diffuser), ("exit", "volute"))
        if getattr(choices, key) != own
    ]


@dataclass(frozen=True)
class Task:
    """A duty to size for. From `pressure_ratio` to `exit_diameter`, what the case leaves open is None.

    With mechanisms, `analyses` are those of the pass before, from this stage on, and `surplus` is the
    work that the duty takes over the work that the method expects.
    """

    gas: Gas
    fluid: str | None  # its name, if the gas is one real fluid
    models: ModelSet
    choices: Choices
    inlet: State
    mass_flow: float
    pressure_ratio: float | None
    speed: Array
    flow_coefficient: float | None
    exit_diameter: float | None
    analyses: tuple[Analysis, ...] = ()
    surplus: float = 1.0

    @property
    def analysis(self) -> Analysis | None:
        return self.analyses[0] if self.analyses else None

    def held(self, choices: Held) -> Held:
        """The choices, with the picks of the pass before."""
        return choices.model_copy(update=self.analysis.picks) if self.analysis else choices

    @property
    def volume_flow(self) -> float:
        return self.mass_flow / self.inlet.density

    def is_fitted(self, name: str) -> bool:
        return self.models[name].is_fitted

    def isentropic_head(self, pressure_ratio: Array = None) -> Array:
        """For the duty's pressure ratio, unless another is given."""
        ratio = self.pressure_ratio if pressure_ratio is None else pressure_ratio
        if ratio is None:
            raise InputError("This method starts from a pressure ratio. Add pressure_ratio to [duty].")
        return self.gas.at_ps(self.inlet.pressure * ratio, self.inlet.entropy).enthalpy - self.inlet.enthalpy

    def rotor_at(self, tip_speed: Array) -> "Rotor":
        """The rotor with this tip speed, and with the speed, diameter or flow coefficient of the duty."""
        if self.exit_diameter:
            if self.speed or self.flow_coefficient:
                raise InputError(
                    "The pressure ratio, exit_diameter and the speed (or flow_coefficient) are one too many: "
                    "any two fix the third. Remove one of them."
                )
            return Rotor(self, 2 * tip_speed / self.exit_diameter, self.exit_diameter / 2)
        if self.speed is not None:
            return Rotor(self, self.speed, tip_speed / self.speed)
        r2 = np.sqrt(self.volume_flow / (np.pi * self._flow_coefficient * tip_speed))
        return Rotor(self, tip_speed / r2, r2)

    def rotor_of(self, diameter: float) -> "Rotor":
        """The rotor with this diameter, and with the speed or the flow coefficient of the duty."""
        r2 = diameter / 2
        return Rotor(self, self.speed or self.volume_flow / (np.pi * r2**3 * self._flow_coefficient), r2)

    @property
    def _flow_coefficient(self) -> float:
        return self.flow_coefficient or DEFAULT_FLOW_COEFFICIENT


@dataclass(frozen=True)
class Rotor:
    """A speed and a tip radius for a task. They are arrays in a scan."""

    task: Task
    speed: Array
    r2: Array

    @property
    def u2(self) -> Array:
        return self.speed * self.r2

    @cached_property
    def flow_coefficient(self) -> Array:
        return self.task.volume_flow / (np.pi * self.r2**2 * self.u2)

    @cached_property
    def impeller_flow(self) -> Array:
        """The mass flow through the blades, which includes a cover's leakage."""
        choices = self.task.choices
        leaks = choices.impeller == "covered" or choices.seal_leakage is not None
        return self.task.mass_flow * (1 + (self.use("seal_leakage") if leaks else 0.0))

    def use(self, name: str, **inputs: Array) -> Array:
        """A correlation's value for this rotor, unless the case or the analysis has one of that name."""
        task = self.task
        if name in Choices.model_fields and (given := getattr(task.choices, name)) is not None:
            return given
        if task.analysis and name in task.analysis.values:
            return task.analysis.values[name]
        correlation = task.models[name]
        if name == "slip_factor" and task.analysis:
            correlation = task.analysis.slip
        elif name == "slip_factor" and task.choices.slip_model and not task.is_fitted(name):
            correlation = SLIP_MODELS[task.choices.slip_model]
        common = {
            "flow_coefficient": self.flow_coefficient,
            "tip_mach_number": self.u2 / task.inlet.sound_speed,
            "open_impeller": float(task.choices.impeller == "open"),
        }
        return correlation(common | inputs)

    def swirl(
        self, cm2: Array, blade_angle: Array, blades: Array, r1: Array, slope: Array = 90.0
    ) -> tuple[Array, Array]:
        """The exit swirl and the slip factor: Aungier, eq. 17. `cm2` includes blockage or distortion.

        With an analysis, the slip includes whatever else keeps the flow from following the blades.
        """
        slip = self.use(
            "slip_factor",
            exit_flow_coefficient=cm2 / self.u2,
            blades=blades,
            exit_blade_angle=blade_angle,
            exit_slope=slope,
            diameter_ratio=r1 / self.r2,
        )
        slip = slip * (self.task.analysis.turning if self.task.analysis else 1.0)
        return slip * (self.u2 - cm2 / tan(blade_angle)), slip

    def target_for(self, work: float, isentropic_head: float | None = None) -> Target:
        """The target of a stage that does this work, and gives this head or else the duty's."""
        gas, inlet = self.task.gas, self.task.inlet
        ideal = gas.at_hs(inlet.enthalpy + (isentropic_head or self.task.isentropic_head()), inlet.entropy)
        outlet = gas.at_ph(ideal.pressure, inlet.enthalpy + work)
        return Target(float(work / self.u2**2), float(polytropic_head(inlet, outlet) / self.u2**2))

    def tip_speed_check(self) -> Check:
        advice = "Lower the pressure ratio or the diameter, or share the work between stages."
        return require(at_most("tip_speed", self.u2, self.task.choices.max_tip_speed, advice))

    def free_vortex(self, upstream: Station, entropy: float, cu: float, area: float) -> Station:
        """The flow with this swirl that passes through a stationary annulus."""
        task, total = self.task, upstream.total_enthalpy
        return solve_continuity(
            task.mass_flow / area, lambda cm: station(task.gas, total, entropy, cm, cu), upstream.static
        )

    def swirl_at(self, number: int, two: Station, radius: float) -> float:
        """At station 3 or 4 of a space without vanes, after the friction that the analysis has there."""
        kept = self.task.analysis.swirl_kept[number - 3] if self.task.analysis else 1.0
        return two.cu * self.r2 / radius * kept

    def effective_blades(self, blades: int) -> float:
        """With the case's splitters, which an inducer has only with mechanisms."""
        splitters = self.task.choices.splitters if self.task.models.has_mechanisms else 0
        return blades + SPLITTER_LENGTH * (splitters or 0)

    def best_incidence(self, row: str) -> float:
        return self.task.analysis.rows[row].best_incidence if self.task.analysis else 0.0

    def choke_angle(self, row: str, flow: Station, area: float, metal: float) -> float:
        """The least inlet angle at which the impeller's or the diffuser's throat keeps the choke margin.

        The throat's area is `area` · sin β - `metal`.
        """
        task = self.task
        if task.analysis:
            sine = task.analysis.rows[row].choke_sine
        else:
            mass_flow = self.impeller_flow if row == "impeller" else task.mass_flow
            flux = self.use(f"{row}_choke") * choking_flux(
                task.gas, flow.static, flow.relative_kinetic_energy
            )
            sine = (mass_flow * (1 + task.choices.choke_margin) / flux + metal) / area
            if task.models.has_mechanisms:
                sine = min(FIRST_OPENING * sine, 0.95)
        if not sine < 1:
            raise InputError(
                f"The {row}'s throat chokes at every blade angle. "
                "Lower the flow, the speed, the blade count or thickness, or choke_margin."
            )
        return float(np.degrees(np.arcsin(sine)))

    def blocked_velocity(self, stage: Stage) -> float:
        """The `cm2` of `swirl` as the engine finds it for this stage, with its own density and distortion."""
        flow = self.run(stage)
        k_lambda = flow.passage.geometry.passage_distortion
        return float(flow.stations[2].cm * self.use("tip_distortion", passage_distortion=k_lambda))

    def run(self, stage: Stage) -> StageFlow:
        """The engine's analysis of a stage at this duty."""
        task = self.task
        return run_stage(
            passage_of(bind(stage, task.models), task.gas, task.inlet, task.mass_flow, self.speed)
        )
