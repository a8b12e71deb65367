"""How results move with the coefficients of correlations. Calibration and intervals share this.

The engine runs with each correlation's value shifted a little, and the chain rule gives every coefficient.
Mechanisms that add to one loss share its run.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ALL_SLOTS
from centricomp_fit.correlations.slots import LOSS_SLOTS
from centricomp_fit.meanline.binding import StageModel
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.train import Shifts, TrainFlow

STEP = 1e-5
AT_ONCE = 400  # up to this many points, one run with a row for each shift is faster than a run for each
Outputs = Callable[..., Array]  # of a solved machine
Key = tuple[int, str]  # a stage's index, and a correlation's name
_FLOW = (-1, "mass_flow")


@dataclass(frozen=True)
class Sensitivity:
    """One correlation in one stage. `slope` is (output, point), and `gradient` is (point, coefficient)."""

    inputs: dict[str, Array]
    slope: Array
    gradient: Array

    @property
    def derivative(self) -> Array:
        """Of each output at each point, by each coefficient."""
        return self.slope[..., None] * self.gradient


@dataclass(frozen=True)
class Sensitivities:
    flow: TrainFlow
    values: Array  # (output, point)
    by_correlation: dict[Key, Sensitivity]
    by_flow: Array  # the slope by the logarithm of the mass flow, if it was asked for


def sensitivities(
    compressor: Compressor,
    flow: TrainFlow,
    names: Collection[str],
    outputs: Outputs,
    shifts: Shifts | None = None,
    *,
    by_flow: bool = False,
) -> Sensitivities:
    """Around a solved machine. `shifts` are those that it was solved with."""
    values, points = np.asarray(outputs(flow)), flow.conditions
    shifted = {
        (index, name): (index, _shifted_for(model, name))
        for index, (model, stage) in enumerate(zip(compressor.stages, flow.stages, strict=True))
        for name in names
        if name in stage.passage.uses and name not in model.replaced and _counts(model, name)
    }
    keys = [*dict.fromkeys(shifted.values()), *[_FLOW] * by_flow]

    def run(at: Conditions, steps: dict[Key, Array]) -> Array:
        moved = {index: dict(own) for index, own in (shifts or {}).items()}
        at = replace(at, mass_flow=at.mass_flow * (1 + steps.pop(_FLOW, 0.0)))
        for (index, name), step in steps.items():
            own = moved.setdefault(index, {})
            own[name] = own.get(name, 0.0) + step
        return np.asarray(outputs(compressor.run(at, moved)))

    if keys and np.size(points.mass_flow) <= AT_ONCE:
        rows = np.broadcast_to(points.mass_flow, (len(keys), np.size(points.mass_flow)))
        steps = dict(zip(keys, STEP * np.eye(len(keys))[..., None], strict=True))
        moved = run(replace(points, mass_flow=rows), steps).swapaxes(0, 1).reshape(len(keys), *values.shape)
    else:
        moved = np.array([run(points, {key: STEP}) for key in keys])
    slopes, found = {key: (own - values) / STEP for key, own in zip(keys, moved, strict=True)}, {}
    for (index, name), key in shifted.items():
        inputs = flow.stages[index].passage.uses[name].inputs
        gradient = compressor.stages[index].correlations[name].gradient(inputs)
        found[index, name] = Sensitivity(inputs, slopes[key], gradient)
    return Sensitivities(flow, values, found, slopes.get(_FLOW))


def _shifted_for(model: StageModel, name: str) -> str:
    """The loss that a mechanism adds to. Friction stands alone, since no residual can take it away."""
    part = ALL_SLOTS[name].part_of
    if part == "parasitic":
        return "parasitic_work"
    return name if part is None or name.endswith("_friction") else LOSS_SLOTS[_element(model, part)]


def _counts(model: StageModel, name: str) -> bool:
    """A mechanism does not, where a plain curve has replaced its element's loss."""
    if (part := ALL_SLOTS[name].part_of) in (None, "parasitic"):
        return True
    element = _element(model, part)
    return element not in model.covered and model.correlations[LOSS_SLOTS[element]].form.is_physical


def _element(model: StageModel, part: str | None) -> str:
    return model.stage.elements[("impeller", "entry", "diffuser", "exit").index(part)]
