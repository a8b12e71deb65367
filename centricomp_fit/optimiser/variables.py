"""What the optimiser may change. Each variable is 0 at the sized design, and 1 is a moderate change."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.errors import InputError, suggest
from centricomp_fit.machine import ReturnChannel, Stage, Volute
from centricomp_fit.sizing import Design

DEGREES, LOGARITHM = 3.0, 0.1  # in one unit of a variable
ANGLES, FACTORS = (3.0, 90.0), (1 / 6, 6.0)  # these keep the search finite: the limits lie well inside them
DIAMETER = "impeller_exit_diameter"
# A dimension stays as it was sized if the case has one of these choices.
_GIVEN_BY = {
    DIAMETER: {"exit_diameter", "non_dimensional_flow"},
    "impeller_inlet_shroud_diameter": {"inlet_pipe_diameter", "inlet_diameter", "eye_ratio"},
    "impeller_exit_blade_angle": {"exit_blade_angle"},
    "impeller_blades": {"blades", "splitters"},
    "diffuser_inlet_diameter": {"diffuser_inlet_diameter", "diffuser_inlet_ratio"},
    "diffuser_exit_diameter": {"diffuser_exit_diameter", "diffuser_exit_ratio", "tongue_diameter_ratio"},
    "diffuser_vanes": {"diffuser_vanes"},
}


@dataclass(frozen=True)
class Variable:
    """An angle changes by degrees, and anything else by a factor. `ends` are in the value's own unit."""

    name: str
    start: float
    ends: tuple[float, float]

    @property
    def is_count(self) -> bool:
        return self.name.endswith(("blades", "vanes"))

    def value(self, x: Array) -> Array:
        return (
            self.start + DEGREES * x if self.name.endswith("angle") else self.start * np.exp(self._step * x)
        )

    def position(self, value: Array) -> Array:
        if self.name.endswith("angle"):
            return (value - self.start) / DEGREES
        return np.log(value / self.start) / self._step

    @property
    def _step(self) -> float:
        """The pressure ratio is far more sensitive to the tip speed than to anything else."""
        return LOGARITHM / 4 if self.name == DIAMETER or self.name.endswith("speed") else LOGARITHM


def variables_of(design: Design) -> list[Variable]:
    """The stages share one diameter and one speed. Other names are those of the design's `dimensions`."""
    case, goal, speed = design.case, design.case.optimise, design.stages[0].speed
    found = [(DIAMETER, DIAMETER, design.machine.exit_diameter)]
    found += [
        (design.compressor.label(index, key), key, start)
        for index, stage in enumerate(design.machine.stages)
        for key, start in _dimensions(stage)
    ]
    known = list(dict.fromkeys(text for name, key, _ in found for text in (key, name)))
    for name in (name for name in goal.fixed if name not in known):
        raise InputError(f'"{name}" is nothing that varies. {suggest(name, known)}', column="optimise.fixed")
    free = [
        Variable(name, start, ANGLES if key.endswith("angle") else (start * FACTORS[0], start * FACTORS[1]))
        for name, key, start in found
        if not {name, key} & set(goal.fixed) and not _GIVEN_BY.get(key, set()) & case.choices.model_fields_set
    ]
    if goal.vary_speed:
        ends = (goal.min_speed or speed * FACTORS[0], goal.max_speed or speed * FACTORS[1])
        if not ends[0] <= speed * (1 + 1e-9) or not speed * (1 - 1e-9) <= ends[1]:
            raise InputError(
                f"The sized stage runs at {speed * 30 / np.pi:.0f} rpm, outside min_speed to max_speed. "
                "Give [duty] a speed between them."
            )
        free.append(Variable("speed", speed, ends))
    if not free:
        raise InputError("Every dimension is fixed. Take some out of the list.", column="optimise.fixed")
    return free


def _dimensions(stage: Stage) -> Iterator[tuple[str, float]]:
    behind = ["exit_width"]
    if stage.diffuser.vanes:
        behind = ["inlet_diameter", "inlet_vane_angle", "exit_vane_angle", "vanes"]
    keys = {
        "impeller": [
            "inlet_shroud_diameter",
            "inlet_blade_angle",
            "exit_width",
            "exit_blade_angle",
            "blades",
        ],
        "diffuser": ["inlet_width", "exit_diameter", *behind],
    }
    for part, own in keys.items():
        yield from ((f"{part}_{key}", getattr(getattr(stage, part), key)) for key in own)
    if isinstance(stage.exit, Volute) and stage.exit.design_flow_angle:
        yield "volute_design_flow_angle", stage.exit.design_flow_angle
    if isinstance(stage.exit, ReturnChannel) and stage.exit.inlet_width:
        yield "return_channel_inlet_width", stage.exit.inlet_width
        yield "return_channel_inlet_vane_angle", stage.exit.inlet_vane_angle
