"""Published equations of several inputs that no general form expresses. Angles are from tangential."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import getmembers, isfunction, signature

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.mechanisms import impeller, stators, walls, work


def wiesner_slip(exit_blade_angle: Array, blades: Array, exit_slope: Array) -> Array:
    """Slip factor by Wiesner (1967), as given by Aungier, eq. 16.

    >>> round(float(wiesner_slip(90.0, 20, 90.0)), 3)
    0.877
    """
    return 1 - np.sqrt(np.sin(np.radians(exit_blade_angle))) * np.sin(np.radians(exit_slope)) / blades**0.7


def stodola_slip(exit_blade_angle: Array, blades: Array, exit_flow_coefficient: Array) -> Array:
    """Stodola's slip velocity (Kalinkevych, step 21), as a factor on the ideal swirl.

    >>> round(float(stodola_slip(90.0, 20, 0.3)), 3)
    0.843
    """
    beta2 = np.radians(exit_blade_angle)
    return 1 - np.pi / blades * np.sin(beta2) / np.maximum(1 - exit_flow_coefficient / np.tan(beta2), 0.05)


def balje_slip(exit_blade_angle: Array, blades: Array, diameter_ratio: Array) -> Array:
    """The inverse of the slip ratio S of Nichols, McPherson and Baljé (Colwell, eq. 36).

    >>> round(float(1 / balje_slip(65.0, 20, 0.452)), 3)
    1.177
    """
    turning = 1 + 0.6 * np.sin(np.radians(exit_blade_angle))
    return 1 / (1 + turning / (0.5 * blades * (1 - 0.2833 * diameter_ratio)))


def tip_distortion(flow_coefficient: Array, passage_distortion: Array, open_impeller: Array) -> Array:
    """Aungier's λ, eq. 5, and 2 % more for an open impeller.

    >>> round(float(tip_distortion(0.08, 1.0, 0)), 4)
    1.0748
    """
    phi = flow_coefficient
    covered = passage_distortion + (0.00175 / phi) ** 2 + 0.0015 / phi - 0.022 * np.log(phi)
    return covered * (1 + 0.02 * open_impeller)


def vaneless_efficiency_drop(flow_coefficient: Array, vaned_efficiency: Array) -> Array:
    """What a vaneless diffuser costs in polytropic efficiency: Aungier, eqs. 1 and 2.

    >>> round(0.8550 - vaneless_efficiency_drop(0.08, 0.8550), 3)
    0.839
    """
    return 0.017 / (0.04 + 5 * flow_coefficient + vaned_efficiency**3)


@dataclass(frozen=True)
class Formula:
    """A function, and the same thing as Python text for reports and exports."""

    function: Callable[..., Array]
    source: str
    level: float = 0.0  # a factor scales the value's distance from here
    is_mechanism: bool = False

    def __call__(self, inputs: Mapping[str, Array]) -> Array:
        return self.function(*[inputs[name] for name in self.inputs])

    def scaled(self, factor: Array, inputs: Mapping[str, Array]) -> Array:
        return self.level + factor * (self(inputs) - self.level) if self.level else factor * self(inputs)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(signature(self.function).parameters)


def _mechanism(function: Callable[..., Array]) -> Formula:
    arguments = ", ".join(f"{{{name}}}" for name in signature(function).parameters)
    return Formula(function, f"_{function.__name__}({arguments})", is_mechanism=True)


_SINE = "math.sin(math.radians({exit_blade_angle}))"
FORMULAS = {
    "wiesner": Formula(
        wiesner_slip,
        f"1 - math.sqrt({_SINE}) * math.sin(math.radians({{exit_slope}})) / {{blades}}**0.7",
    ),
    "stodola": Formula(
        stodola_slip,
        f"1 - math.pi / {{blades}} * {_SINE}"
        " / max(1 - {exit_flow_coefficient} / math.tan(math.radians({exit_blade_angle})), 0.05)",
    ),
    "balje": Formula(
        balje_slip, f"1 / (1 + (1 + 0.6 * {_SINE}) / (0.5 * {{blades}} * (1 - 0.2833 * {{diameter_ratio}})))"
    ),
    "tip_distortion": Formula(
        tip_distortion,
        "({passage_distortion} + (0.00175 / {flow_coefficient})**2 + 0.0015 / {flow_coefficient}"
        " - 0.022 * math.log({flow_coefficient})) * (1 + 0.02 * {open_impeller})",
    ),
    "vaneless_efficiency_drop": Formula(
        vaneless_efficiency_drop, "0.017 / (0.04 + 5 * {flow_coefficient} + {vaned_efficiency}**3)"
    ),
}
FORMULAS |= {
    name: _mechanism(function)
    for module in (walls, impeller, work, stators)
    for name, function in getmembers(module, isfunction)
}
FORMULAS["eddy_slip"] = replace(FORMULAS["eddy_slip"], level=1.0)
# The engine adds an element's mechanisms itself, so the formula that stands for them gives nothing.
FORMULAS["mechanisms"] = Formula(lambda: 0.0, "0.0", is_mechanism=True)
