"""A stage's dimensionless proportions, and how near they lie to those of tested machines."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.model_set import TestedMachine
from centricomp_fit.machine import Stage
from centricomp_fit.meanline.geometry import Geometry
from centricomp_fit.meanline.surfaces import Surfaces

PARTS = ("impeller", "diffuser", "exit")
UPSTREAM_SHARE = 0.5  # of the squared distance of the part ahead, which makes this one's inflow
CUT = 0.02  # what is left of the bell curve where it is brought to zero
RANGE_MARGIN = 0.25  # of its step: a proportion so near to the seen ones counts as seen


@dataclass(frozen=True)
class Proportion:
    """`step` is the change that makes another design: in degrees, or else in the logarithm.

    One with no `part` fades nothing, since the mechanisms know its effect. It still tells builds apart.
    """

    label: str
    part: str | None
    step: float
    logarithmic: bool = True

    def distance(self, first: Array, second: Array) -> Array:
        return (np.log(first / second) if self.logarithmic else first - second) / self.step


PROPORTIONS = {
    "exit_width_ratio": Proportion("b₂/D₂", "impeller", 0.2),
    "inlet_diameter_ratio": Proportion("D₁/D₂", "impeller", 0.1),
    "inlet_area_ratio": Proportion("inlet area over πD₂²/4", "impeller", 0.25),
    "inlet_blade_angle": Proportion("inlet blade angle", "impeller", 5.0, False),
    "exit_blade_angle": Proportion("exit blade angle", "impeller", 5.0, False),
    "blades": Proportion("effective blade count", "impeller", 0.3),
    "covered": Proportion("a covered impeller", "impeller", 0.6, False),
    "diffuser_width_ratio": Proportion("b₃/b₂", "diffuser", 0.25),
    "vaned": Proportion("a diffuser with vanes", "diffuser", 0.3, False),
    "vane_angle": Proportion("inlet vane angle", "diffuser", 4.0, False),
    "volute": Proportion("a volute", "exit", 0.3, False),
    "return_channel": Proportion("a return channel", "exit", 0.3, False),
    "diffuser_diameter_ratio": Proportion("D₄/D₂", None, 0.3),
    "diffuser_exit_width_ratio": Proportion("b₄/b₃", None, 0.5),
    "clearance_ratio": Proportion("clearance over b₂", None, 0.05, False),
    "throat_ratio": Proportion("throats over πD₂²/4", None, 0.3),
    "relative_roughness": Proportion("roughness over b₂", None, 0.002, False),
    "exit_diameter": Proportion("D₂ in m", None, 1.5),
}
KINDS = ("covered", "vaned", "volute", "return_channel")


def proportions_of(stage: Stage, g: Geometry, surfaces: Surfaces) -> dict[str, Array]:
    impeller, b2, disc = stage.impeller, stage.impeller.exit_width, np.pi * g.r2**2
    found = {
        "exit_width_ratio": b2 / (2 * g.r2),
        "inlet_diameter_ratio": g.r1 / g.r2,
        "inlet_area_ratio": g.area1 / disc,
        "inlet_blade_angle": impeller.inlet_blade_angle,
        "exit_blade_angle": impeller.exit_blade_angle,
        "blades": g.effective_blades,
        "covered": float(impeller.style == "covered"),
        "diffuser_width_ratio": g.b3 / b2,
        "vaned": float(surfaces.vanes is not None),
        "volute": float("volute" in stage.elements),
        "return_channel": float("return_channel" in stage.elements),
        "diffuser_diameter_ratio": g.r4 / g.r2,
        "diffuser_exit_width_ratio": g.b4 / g.b3,
        "clearance_ratio": surfaces.clearance / b2,
        "throat_ratio": (surfaces.vanes or surfaces.blades).throat / disc,
        "relative_roughness": surfaces.blades.roughness / b2,
        "exit_diameter": 2 * g.r2,
    }
    return found | ({"vane_angle": stage.diffuser.inlet_vane_angle} if surfaces.vanes else {})


def weights_of(
    own: Mapping[str, Array], machines: Mapping[str, TestedMachine]
) -> dict[str, dict[str, Array]]:
    """For each part, how much of each tested machine's corrections this stage takes.

    A weight is 1 at the machine itself and falls to 0 along a bell curve. Where several are near,
    they share by the inverse square of their distance. The weights of a part never add up to more than 1.
    """
    near: dict[str, list[tuple[str, Array, Array]]] = {part: [] for part in PARTS}
    for key, machine in machines.items():
        for other in machine.stages:
            squares: dict[str | None, Array] = dict.fromkeys((*PARTS, None), 0.0)
            for name in (name for name in own if name in other):
                squares[PROPORTIONS[name].part] += PROPORTIONS[name].distance(own[name], other[name]) ** 2
            whole, square = sum(squares.values()) + 1e-14, 0.0
            for part in PARTS:
                square = UPSTREAM_SHARE * square + squares[part]
                bell = np.maximum(np.exp(-square / 2) - CUT, 0) / (1 - CUT)
                near[part].append((key, bell, bell / whole))
    weights: dict[str, dict[str, Array]] = {part: {} for part in PARTS}
    for part, entries in near.items():
        total = sum(pull for _, _, pull in entries) + 1e-300
        for key, bell, pull in entries:
            if np.max(weight := bell * pull / total) > 1e-9:
                weights[part][key] = weights[part].get(key, 0.0) + weight
    return weights


def has_impeller(machine: TestedMachine, own: Mapping[str, float]) -> bool:
    shape = {name: proportion for name, proportion in PROPORTIONS.items() if proportion.part == "impeller"}
    return any(
        all(
            abs(proportion.distance(own[name], stage[name])) < RANGE_MARGIN
            for name, proportion in shape.items()
        )
        for stage in machine.stages
    )


def unseen_proportions(own: Mapping[str, float], machines: Mapping[str, TestedMachine]) -> list[str]:
    """In words, the proportions that lie outside those of all the tested machines."""
    found = []
    for name, value in own.items():
        seen = [stage[name] for machine in machines.values() for stage in machine.stages if name in stage]
        proportion = PROPORTIONS[name]
        if name in KINDS:
            found += [proportion.label] if value and not any(seen) else []
        elif seen and name not in ("throat_ratio", "relative_roughness"):
            low, high = min(seen), max(seen)
            if abs(proportion.distance(value, min(max(value, low), high))) > RANGE_MARGIN:
                span = f"{low:.3g}" if np.isclose(low, high) else f"{low:.3g} to {high:.3g}"
                found.append(f"{proportion.label} {value:.3g} (seen: {span})")
    return found
