"""How results move with the coefficients of correlations. Calibration and intervals share this.

The engine runs with each correlation's value shifted a little, and the chain rule gives every coefficient.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.train import TrainFlow

STEP = 1e-5
Outputs = Callable[..., Array]  # of a solved machine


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
    values: Array  # (output, point)
    by_correlation: dict[tuple[int, str], Sensitivity]  # by stage index and name


def sensitivities(
    compressor: Compressor, flow: TrainFlow, names: Collection[str], outputs: Outputs
) -> Sensitivities:
    """Around a solved machine, with one more run for each correlation."""
    values, found = np.asarray(outputs(flow)), {}
    for index, name in _in_use(compressor, flow, names):
        slope = (outputs(compressor.run(flow.conditions, {index: {name: STEP}})) - values) / STEP
        inputs = flow.stages[index].passage.uses[name].inputs
        found[index, name] = Sensitivity(
            inputs, slope, compressor.stages[index].models[name].gradient(inputs)
        )
    return Sensitivities(values, found)


def sensitivities_at_once(
    compressor: Compressor, points: Conditions, names: Collection[str], outputs: Outputs
) -> Sensitivities:
    """The same in a single run, with a row for each correlation. It is faster for some dozens of points."""
    keys = [(index, name) for index in range(len(compressor.stages)) for name in names]
    shifts: dict[int, dict[str, Array]] = {}
    for (index, name), step in zip(keys, STEP * np.eye(len(keys) + 1)[1:], strict=True):
        shifts.setdefault(index, {})[name] = step[:, None]
    shape = (len(keys) + 1, len(points))
    flow = compressor.run(replace(points, mass_flow=np.broadcast_to(points.mass_flow, shape)), shifts)
    values, found = np.asarray(outputs(flow)), {}
    for index, name in _in_use(compressor, flow, names):
        slope = (values[:, 1 + keys.index((index, name))] - values[:, 0]) / STEP
        inputs = {
            key: np.broadcast_to(x, shape)[0]
            for key, x in flow.stages[index].passage.uses[name].inputs.items()
        }
        found[index, name] = Sensitivity(
            inputs, slope, compressor.stages[index].models[name].gradient(inputs)
        )
    return Sensitivities(values[:, 0], found)


def _in_use(compressor: Compressor, flow: TrainFlow, names: Collection[str]) -> list[tuple[int, str]]:
    """Those that each stage used, and not in favour of a parent's."""
    return [
        (index, name)
        for index, (model, stage) in enumerate(zip(compressor.stages, flow.stages, strict=True))
        for name in names
        if name in stage.passage.uses and model.correlations[name] is model.models[name]
    ]
